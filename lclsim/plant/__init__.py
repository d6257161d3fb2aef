"""From a scenario to its plant: the FMU, its parameters, its signals and its inputs."""

from lclsim.plant.changes import check_change
from lclsim.plant.plant import Plant
from lclsim.plant.recording import InputTable

__all__ = ["InputTable", "Plant", "check_change"]
