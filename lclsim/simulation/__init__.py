"""Running a scenario: all at once, or sample by sample."""

from lclsim.scenario.timeline import scenario_at
from lclsim.simulation.running import run
from lclsim.simulation.scale import nominal
from lclsim.simulation.stepping import Simulation

__all__ = ["Simulation", "nominal", "run", "scenario_at"]
