"""What a run would refuse or warn of, as far as that shows without compiling or running code."""

from lclsim.plant.recording import read_recording
from lclsim.scenario import Scenario
from lclsim.scenario.own_controller import PythonSettings
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_of, timing_warnings

__all__ = ["preflight"]


def preflight(scenario: Scenario) -> list[str]:
    """Read a scenario's tables and fit its controller to its plant; return the warnings.

    Raises
    ------
    InputError, SetupError
        As a run would.
    """
    warnings: list[str] = []
    grid = scenario.grid
    with scenario.locating_problems():
        timing_of(scenario)
        if grid.recording:
            warnings += read_recording(grid.recording, scenario.duration, grid.voltage).warnings
        if not isinstance(scenario.controller, PythonSettings):
            warnings += Control(scenario).warnings
    return warnings + timing_warnings(scenario)
