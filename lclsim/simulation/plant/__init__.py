"""From a scenario to its plant: the FMU, its parameters, its signals and its inputs."""

from lclsim.simulation.plant.plant import Plant
from lclsim.simulation.plant.recording import InputTable

__all__ = ["InputTable", "Plant"]
