"""The three kinds of controller that the master runs: a kernel, a table and a Python object."""

import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

from pycontrollers.errors import SetupError
from pycontrollers.interface import Command, Controller, Measurements, References
from pycontrollers.kernel import Kernel
from pycontrollers.master.experiment import Table
from pycontrollers.signals import COMMAND, optional

__all__ = ["Compiled", "ControllerError", "Playback", "PythonControl", "command_fields"]

CommandFields = tuple[float, ...]
"""The doubles of `Command` in kernel.pxd."""

_APPENDED = optional(COMMAND)
_LEFT = (nan,) * len(_APPENDED)


@dataclass(frozen=True)
class Compiled:
    """A kernel, and a value for each of its `setting_names`.

    `on_stop` is given the time at which a run stopped early, and may raise an error that says why.
    """

    kernel: Kernel
    settings: Mapping[str, float]
    on_stop: Callable[[float], None] | None = None


class Playback(Table):
    """Leg states a, b and c that apply at their exact times, with no delay and no carrier."""


class ControllerError(SetupError):
    """A user's code raised an exception, which is the `__cause__`."""

    @classmethod
    def from_exception(cls, error: BaseException, what: str) -> "ControllerError":
        """Describe `error` with the traceback below the frame that caught it."""
        frames = error.__traceback__ and error.__traceback__.tb_next
        while frames and frames.tb_frame.f_code.co_filename.startswith("<frozen importlib"):
            frames = frames.tb_next
        lines = traceback.format_exception(type(error), error, frames)
        return cls(f"{what}:\n{''.join(lines).rstrip()}")


class PythonControl:
    """Calls a user's object, and reports its faults with the simulated time."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._name = type(controller).__name__
        self._start = getattr(controller, "start", None)
        if not callable(getattr(controller, "step", None)):
            raise SetupError(f"{self._name} needs a method step(self, measured, wanted)")

    def step(self, measured: Measurements, wanted: References) -> CommandFields:
        """Return the object's answer to a sample."""
        try:
            if self._start is not None:
                start, self._start = self._start, None
                start(measured)
            answer = self._controller.step(measured, wanted)
        except (Exception, SystemExit) as error:
            what = f"{self._name} failed at t = {measured.t:.9g} s"
            raise ControllerError.from_exception(error, what) from error
        try:
            return command_fields(answer)
        except SetupError as error:
            raise SetupError(f"{self._name}.step at t = {measured.t:.9g} s: {error}") from None

    def read(self, names: Sequence[str], t: float) -> list[float]:
        """Return the attributes that serve as probes."""
        values = []
        for name in names:
            try:
                value = getattr(self._controller, name)
                if isinstance(value, complex | str):  # float() would take some of these
                    raise TypeError(f"it is {value!r:.40}")
                values.append(float(value))
            except Exception as error:
                raise SetupError(
                    f"{self._name}.{name} cannot be read as a probe at t = {t:.9g} s ({error}); "
                    "let it be a real number after every step"
                ) from None
        return values

    def check_settings(self, names: Iterable[str]) -> None:
        """Refuse a setting whose change the object could not notice."""
        for name in names:
            if not hasattr(self._controller, name):
                raise SetupError(
                    f'"{name}" cannot change during a run, because {self._name} has no such '
                    f"attribute; keep it as self.{name} and read it in step"
                )

    def change(self, settings: Mapping[str, Any], t: float) -> None:
        """Assign new settings to the object's attributes."""
        try:
            for name, value in settings.items():
                setattr(self._controller, name, value)
        except (Exception, SystemExit) as error:
            what = f"{self._name} failed to take {', '.join(settings)} at t = {t:.9g} s"
            raise ControllerError.from_exception(error, what) from error


def command_fields(answer: Command | Sequence[float]) -> CommandFields:
    """Return an answer as a kernel gives it."""
    legs: Any = answer
    breaker, i_reference, appended = None, 0j, _LEFT
    try:
        if isinstance(answer, Command):
            legs, breaker, i_reference = answer
            if answer.__dict__:
                given = (getattr(answer, signal.name) for signal in _APPENDED)
                appended = tuple(nan if value is None else float(value) for value in given)
        a, b, c = legs
        closed = nan if breaker is None else float(bool(breaker))
        aim = complex(i_reference)
        return (float(a), float(b), float(c), closed, aim.real, aim.imag) + appended  # noqa: RUF005
    except (TypeError, ValueError):
        raise SetupError(
            f"{answer!r:.80} is not a command; expected three duty ratios or leg states, or a "
            "Command (pycontrollers.blocks.duty_ratios turns a voltage vector into duty ratios)"
        ) from None
