"""PyFMI in place of FMPy, to load an FMU and to make every call to it."""

import io
import re
from contextlib import redirect_stderr
from typing import Any

from fmpy.fmi1 import FMICallException

from pycontrollers.errors import SetupError
from pycontrollers.master._pyfmi_calls import ADDRESSES
from pycontrollers.master.fmu import Fmu, Kind
from pycontrollers.master.instance import Loader

__all__ = ["import_pyfmi", "pyfmi_loader"]

_METHODS = {
    "enterInitializationMode": "enter_initialization_mode",
    "exitInitializationMode": "exit_initialization_mode",
    "enterEventMode": "enter_event_mode",
    "reset": "reset",
    **{
        f"{verb}{kind}": f"{verb}_{kind.lower()}"
        for verb in ("get", "set")
        for kind in ("Real", "Integer", "Boolean")
    },
}
_FMI_ERROR = 3
_LOG_ERRORS = 2
_LINES_SHOWN = 3


def import_pyfmi() -> Any:
    """Return the package, or raise SetupError with the remedy."""
    try:
        with redirect_stderr(io.StringIO()):  # it reports each plotting package that it misses
            import pyfmi
    except ImportError as error:
        cause = "is not installed" if error.name == "pyfmi" else f"is broken ({error})"
        raise SetupError(
            f"PyFMI {cause}; run `conda install -c conda-forge pyfmi`, as PyPI's version is too old"
        ) from None
    return pyfmi


def pyfmi_loader() -> Loader:
    """Return the loader, or raise SetupError if PyFMI is not there."""
    import_pyfmi()
    return Loader(_instantiate, _address)


def _address(instance: Any, name: str) -> int:
    return ADDRESSES[name]


def _instantiate(fmu: Fmu, kind: Kind) -> tuple[Any, Any]:
    instance = _Instance(fmu, kind)
    return instance, instance


class _Instance:
    """A PyFMI model under the names of an FMPy instance. It is its own log."""

    def __init__(self, fmu: Fmu, kind: Kind) -> None:
        pyfmi = import_pyfmi()
        self._refusal = pyfmi.fmi.FMUException
        self._messages = io.StringIO()
        self.component = id(self)
        self.failure: BaseException | None = None
        try:
            self.model = pyfmi.load_fmu(
                str(fmu.folder),
                log_file_name=self._messages,
                kind="CS" if kind == "CoSimulation" else "ME",
                log_level=_LOG_ERRORS,
                allow_unzipped_fmu=True,
            )
        except self._refusal as error:
            raise SetupError(f"PyFMI cannot load {fmu.name}: {self.text or error}") from None

    def __getattr__(self, name: str) -> Any:
        if name not in _METHODS:
            raise AttributeError(name)
        return lambda *arguments: self._call(_METHODS[name], *arguments)

    def setupExperiment(self, startTime: float) -> None:
        self._call("setup_experiment", tolerance_defined=False, start_time=startTime)

    def fmi2FreeInstance(self, component: int) -> None:
        del self.model  # PyFMI frees the instance and the library with it

    @property
    def text(self) -> str:
        """The latest messages. Raises a Ctrl-C that arrived inside a call from compiled code."""
        if self.failure is not None and not isinstance(self.failure, Exception):
            interruption, self.failure = self.failure, None
            raise interruption
        lines = self._messages.getvalue().splitlines()[-_LINES_SHOWN:]
        bare = (re.sub(r"^FMIL: module = .*?, log level = \d+: (\[.*?\])* *", "", x) for x in lines)
        return "\n".join(bare) or str(self.failure or "")

    def _call(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        try:
            return getattr(self.model, method)(*arguments, **keywords)
        except self._refusal as error:
            self.failure = error
            raise FMICallException(method, _FMI_ERROR) from None
