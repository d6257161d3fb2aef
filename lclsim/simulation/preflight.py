"""What a run would refuse or warn of, as far as that shows without running a user's code."""

from collections.abc import Iterator

from fmu_build.errors import ModelError
from fmu_build.omc import find_omc
from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PythonSettings
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.changes import Values, scheduled_changes
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import timing_of, timing_warnings
from lclsim.simulation.plant import Plant
from lclsim.simulation.plant.fixed_step import check_fixed_step
from lclsim.simulation.sampling import locked_rows
from lclsim.simulation.steady_start import SteadyStart, check_start
from pycontrollers.errors import SetupError
from pycontrollers.master import open_plant

__all__ = ["check_loader", "preflight", "unmet_start"]


def check_loader(scenario: Scenario) -> None:
    """Refuse a loader that is not installed, before anything is compiled."""
    if scenario.loader == "pyfmi":
        from pycontrollers.master.pyfmi_loader import import_pyfmi

        try:
            import_pyfmi()
        except SetupError as error:
            raise KeyProblem("loader", f"{error}; or remove this key") from None


def unmet_start(scenario: Scenario, model: Plant) -> Iterator[str]:
    """Yield a warning if a user's plant cannot start as the scenario says."""
    if scenario.plant is None or scenario.start != "synchronised" or not scenario.filter.C:
        return
    if "synchronised" not in model.parameters(scenario):
        yield (
            "start: synchronised cannot charge the capacitors of your plant, which has no "
            "parameter `synchronised` to set and begins at its own start values; use "
            "`start: steady`, or add that parameter"
        )


def preflight(scenario: Scenario) -> list[str]:
    """Read a scenario's tables and fit its controller to its plant; return the warnings.

    Raises
    ------
    InputError, SetupError, BuildError
        As a run would.
    """
    warnings: list[str] = []
    grid = scenario.grid
    with scenario.locating_problems():
        check_loader(scenario)
        check_start(scenario)
        warnings += locked_rows(scenario, timing_of(scenario))
        if scenario.plant is not None:
            warnings += _own_plant(scenario)
        elif grid.recording:
            from lclsim.simulation.plant.recording import read_recording

            nominal = grid.voltage, grid.frequency
            warnings += read_recording(grid.recording, scenario.duration, *nominal).warnings
        if not isinstance(scenario.controller, PythonSettings):
            warnings += Control(scenario).warnings
    return warnings + timing_warnings(scenario)


def _own_plant(scenario: Scenario) -> list[str]:
    """Fit a user's plant to the scenario by its description, without loading its binary."""
    try:
        model = Plant(scenario, "builtin")
    except ModelError as error:
        if find_omc() is None:
            raise
        reason = str(error).splitlines()[0]
        return [f"plant.model: not checked, as a run leaves it to OpenModelica ({reason})"]

    def parameters(now: Scenario) -> Values:
        return {("parameters", name): value for name, value in model.parameters(now).items()}

    changes = scheduled_changes(timeline_of(scenario), parameters)
    plant, timing = open_plant(model.fmu, scenario.loader), timing_of(scenario)
    model.fmu.binary(plant.kind)
    plant.check_settable(model.parameters(scenario))
    for change in changes:
        plant.check_settable(change.parameters)
        plant.check_changeable(change.parameters)
    if step := plant.fixed_step(timing.sample_time):
        check_fixed_step(scenario, timing, step)
    if scenario.start == "steady":
        SteadyStart(scenario, plant)
    return [*model.warnings, *plant.warnings, *unmet_start(scenario, model)]
