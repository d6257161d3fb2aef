"""From a scenario to its plant: the FMU, its parameters, its signals and its inputs."""

from lclsim.simulation.plant.inputs import InputTable
from lclsim.simulation.plant.plant import Plant

__all__ = ["InputTable", "Plant"]
