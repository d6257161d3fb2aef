"""Grid-converter control studies from scenario files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lclsim.analysis.waveforms import Waveforms
    from lclsim.errors import InputError
    from lclsim.export import export_fmu
    from lclsim.results.loading import load_results
    from lclsim.results.measured import analyze
    from lclsim.results.result import Result
    from lclsim.scenario import Scenario, dump_scenario, load_scenario
    from lclsim.simulation import Simulation, run
    from lclsim.studies.comparison import Comparison, compare
    from lclsim.studies.comply import Compliance, comply
    from lclsim.studies.design import DesignReview, review_design
    from lclsim.studies.firmware import Firmware, export_firmware
    from lclsim.studies.impedance import ImpedanceScan, scan_impedance
    from lclsim.studies.sweep.sweeping import sweep
    from lclsim.studies.sweep.table import SweepResult
    from lclsim.studies.tuning import Tuning, tune

__all__ = [
    "Comparison",
    "Compliance",
    "DesignReview",
    "Firmware",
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
    "comply",
    "dump_scenario",
    "export_firmware",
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
    "Comparison": "lclsim.studies.comparison",
    "Compliance": "lclsim.studies.comply",
    "DesignReview": "lclsim.studies.design",
    "Firmware": "lclsim.studies.firmware",
    "ImpedanceScan": "lclsim.studies.impedance",
    "InputError": "lclsim.errors",
    "Result": "lclsim.results.result",
    "Scenario": "lclsim.scenario",
    "Simulation": "lclsim.simulation",
    "SweepResult": "lclsim.studies.sweep.table",
    "Tuning": "lclsim.studies.tuning",
    "Waveforms": "lclsim.analysis.waveforms",
    "analyze": "lclsim.results.measured",
    "compare": "lclsim.studies.comparison",
    "comply": "lclsim.studies.comply",
    "dump_scenario": "lclsim.scenario",
    "export_firmware": "lclsim.studies.firmware",
    "export_fmu": "lclsim.export",
    "load_results": "lclsim.results.loading",
    "load_scenario": "lclsim.scenario",
    "review_design": "lclsim.studies.design",
    "run": "lclsim.simulation",
    "scan_impedance": "lclsim.studies.impedance",
    "sweep": "lclsim.studies.sweep.sweeping",
    "tune": "lclsim.studies.tuning",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("lclsim")
    if name not in _MODULES:
        raise AttributeError(f"module 'lclsim' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
