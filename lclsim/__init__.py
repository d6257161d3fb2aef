"""Grid-converter control studies from scenario files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lclsim.errors import InputError
    from lclsim.measured import analyze
    from lclsim.output import load_results
    from lclsim.result import Result
    from lclsim.scenario import Scenario, dump_scenario, load_scenario
    from lclsim.simulation import Simulation, run
    from lclsim.studies.sweeping import sweep
    from lclsim.studies.table import SweepResult
    from lclsim.waveforms import Waveforms

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "Simulation",
    "SweepResult",
    "Waveforms",
    "analyze",
    "dump_scenario",
    "load_results",
    "load_scenario",
    "run",
    "sweep",
]

# Imported on first use, so that `lclsim --help` loads neither NumPy nor pydantic.
_MODULES = {
    "InputError": "lclsim.errors",
    "Result": "lclsim.result",
    "Scenario": "lclsim.scenario",
    "Simulation": "lclsim.simulation",
    "SweepResult": "lclsim.studies.table",
    "Waveforms": "lclsim.waveforms",
    "analyze": "lclsim.measured",
    "dump_scenario": "lclsim.scenario",
    "load_results": "lclsim.output",
    "load_scenario": "lclsim.scenario",
    "run": "lclsim.simulation",
    "sweep": "lclsim.studies.sweeping",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("lclsim")
    if name not in _MODULES:
        raise AttributeError(f"module 'lclsim' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
