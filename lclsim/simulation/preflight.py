"""What a run would refuse or warn of, as far as that shows without compiling or running code."""

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_of, timing_warnings
from lclsim.simulation.plant.recording import read_recording
from pycontrollers.errors import SetupError

__all__ = ["check_loader", "preflight"]


def check_loader(scenario: Scenario) -> None:
    """Refuse a loader that is not installed, before anything is compiled."""
    if scenario.loader == "pyfmi":
        from pycontrollers.master.pyfmi_loader import import_pyfmi

        try:
            import_pyfmi()
        except SetupError as error:
            raise KeyProblem("loader", f"{error}; or remove this key") from None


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
        check_loader(scenario)
        timing_of(scenario)
        if grid.recording:
            warnings += read_recording(grid.recording, scenario.duration, grid.voltage).warnings
        if not isinstance(scenario.controller, PythonSettings):
            warnings += Control(scenario).warnings
    return warnings + timing_warnings(scenario)
