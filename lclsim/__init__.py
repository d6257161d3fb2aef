"""Grid-converter control studies from scenario files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lclsim.comparison import Comparison, compare
    from lclsim.design import DesignReview, review_design
    from lclsim.errors import InputError
    from lclsim.export import export_fmu
    from lclsim.impedance import ImpedanceScan, scan_impedance
    from lclsim.measured import analyze
    from lclsim.output import load_results
    from lclsim.result import Result
    from lclsim.scenario import Scenario, dump_scenario, load_scenario
    from lclsim.simulation import Simulation, run
    from lclsim.studies.sweeping import sweep
    from lclsim.studies.table import SweepResult
    from lclsim.tuning import Tuning, tune
    from lclsim.waveforms import Waveforms

__all__ = [
    "Comparison",
    "DesignReview",
    "ImpedanceScan",
    "InputError",
    "Result",
    "Scenario",
    "Simulation",
    "SweepResult",
    "Tuning",
    "Waveforms",
    "analyze",
    "compare",
    "dump_scenario",
    "export_fmu",
    "load_results",
    "load_scenario",
    "review_design",
    "run",
    "scan_impedance",
    "sweep",
    "tune",
]

# Imported on first use, so that `lclsim --help` loads neither NumPy nor pydantic.
_MODULES = {
    "Comparison": "lclsim.comparison",
    "DesignReview": "lclsim.design",
    "ImpedanceScan": "lclsim.impedance",
    "InputError": "lclsim.errors",
    "Result": "lclsim.result",
    "Scenario": "lclsim.scenario",
    "Simulation": "lclsim.simulation",
    "SweepResult": "lclsim.studies.table",
    "Tuning": "lclsim.tuning",
    "Waveforms": "lclsim.waveforms",
    "analyze": "lclsim.measured",
    "compare": "lclsim.comparison",
    "dump_scenario": "lclsim.scenario",
    "export_fmu": "lclsim.export",
    "load_results": "lclsim.output",
    "load_scenario": "lclsim.scenario",
    "review_design": "lclsim.design",
    "run": "lclsim.simulation",
    "scan_impedance": "lclsim.impedance",
    "sweep": "lclsim.studies.sweeping",
    "tune": "lclsim.tuning",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("lclsim")
    if name not in _MODULES:
        raise AttributeError(f"module 'lclsim' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
