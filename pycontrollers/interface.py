"""What passes between a controller written in plain Python and whatever runs it.

Units are SI. Three-phase quantities are amplitude-invariant space vectors, alpha + j beta, and
currents are positive towards the grid. `kernel.pxd` has the same for compiled controllers.

The tuples never get longer, so that they can be unpacked. The optional members of `signals.py` are
given by keyword and read as attributes.
"""

from collections.abc import Callable, Sequence
from math import isnan, nan
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, Signal, optional

__all__ = ["Command", "Controller", "Measurements", "References"]


class _Presumed:
    """A default that follows from other members. Unlike a property, it yields to a given value."""

    def __init__(self, rule: Callable[[Any], Any]) -> None:
        self._rule = rule

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else self._rule(instance)


class _Struct:
    """Adds a table's optional members to a named tuple."""

    _table: ClassVar[Sequence[Signal]]
    _optional: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls._optional = tuple(signal.name for signal in optional(cls._table))
        for signal in optional(cls._table):
            default = signal.default
            setattr(cls, signal.name, _Presumed(default) if callable(default) else default)

    def _with(self, members: dict[str, Any]) -> Self:
        if unknown := members.keys() - self._optional:
            raise TypeError(f"{type(self).__name__} has no member {min(unknown)}")
        vars(self).update(members)
        return self

    def numbers(self) -> list[float]:
        """Return the doubles of the struct in `kernel.pxd`."""
        numbers: list[float] = []
        for signal in self._table:
            value = getattr(self, signal.name)
            if signal.kind == "vector":
                numbers += complex(value).real, complex(value).imag
            elif signal.kind == "legs":
                numbers += map(float, value)
            else:
                numbers.append(nan if value is None else float(value))
        return numbers

    @classmethod
    def from_numbers(cls, numbers: Sequence[float]) -> Self:
        """Read the doubles of a struct. Optional members beyond their end keep their defaults."""
        members: dict[str, Any] = {}
        place = 0
        for signal in cls._table:
            if not (part := numbers[place : place + signal.doubles]):
                break
            if signal.kind == "flag":
                members[signal.name] = None if isnan(part[0]) else part[0] > 0.5
            elif signal.kind == "vector":
                members[signal.name] = complex(*part)
            else:
                members[signal.name] = tuple(part) if signal.kind == "legs" else part[0]
            place += signal.doubles
        return cls(**members)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} cannot be changed; use _replace({name}=...)")

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    else:  # these extend the named tuple's own, whose types stay in force

        def _asdict(self) -> dict[str, Any]:
            return super()._asdict() | vars(self)

        def _replace(self, **members: Any) -> Self:
            appended = {name: members.pop(name) for name in self._optional if name in members}
            return super()._replace(**members)._with(vars(self) | appended)

        __replace__ = _replace

        def __repr__(self) -> str:
            members = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
            return f"{type(self).__name__}({members})"

        def __eq__(self, other: object) -> bool:
            same = super().__eq__(other)
            return (
                vars(self) == vars(other) if same is True and isinstance(other, _Struct) else same
            )

        __ne__ = object.__ne__

        def __hash__(self) -> int:
            return super().__hash__()


class _Measurements(NamedTuple):
    t: float
    i_conv: complex
    v_cap: complex
    i_grid: complex
    v_pcc: complex
    v_dc: float
    breaker_closed: bool


class Measurements(_Struct, _Measurements):
    """The sensors' readings at the time `t` of a sample."""

    _table = MEASUREMENTS

    def __new__(
        cls,
        t: float,
        i_conv: complex,
        v_cap: complex,
        i_grid: complex,
        v_pcc: complex,
        v_dc: float,
        breaker_closed: bool,
        **appended: Any,
    ) -> Self:
        members = (t, i_conv, v_cap, i_grid, v_pcc, v_dc, breaker_closed)
        self = tuple.__new__(cls, members)
        return self._with(appended) if appended else self


class _References(NamedTuple):
    p: float = 0.0
    q: float = 0.0
    i_d: float = nan
    i_q: float = nan
    v_dc: float = nan


class References(_Struct, _References):
    """The set points. A form that is not in use is NaN.

    The active axis follows the first of `v_dc`, `i_d` and `p` that is a number, and the reactive
    axis the first of `i_q` and `q`. Currents are peak values, with d along the PCC voltage.
    """

    _table = REFERENCES

    def __new__(
        cls,
        p: float = 0.0,
        q: float = 0.0,
        i_d: float = nan,
        i_q: float = nan,
        v_dc: float = nan,
        **appended: float,
    ) -> Self:
        self = tuple.__new__(cls, (p, q, i_d, i_q, v_dc))
        return self._with(appended) if appended else self


class _Command(NamedTuple):
    legs: Sequence[float]
    breaker: bool | None = None
    i_reference: complex = 0j


class Command(_Struct, _Command):
    """A controller's answer to one sample.

    Attributes
    ----------
    legs : three floats
        Duty ratios from 0 to 1, or the leg states 0 and 1 of a finite-set controller.
    breaker : bool or None
        True closes the breaker, False opens it and None leaves it.
    i_reference : complex
        The grid current aimed at. It is only recorded, for plots and the tracking error.
    enable : bool or None
        By keyword only. True runs the gates, False blocks them and None leaves them.
    """

    _table = COMMAND

    def __new__(
        cls,
        legs: Sequence[float],
        breaker: bool | None = None,
        i_reference: complex = 0j,
        **appended: float | None,
    ) -> Self:
        self = tuple.__new__(cls, (legs, breaker, i_reference))
        return self._with(appended) if appended else self


class Controller(Protocol):
    """Any object with this method is a controller; there is nothing to inherit.

    If it has a method ``start(measured)``, that is called once, before the first step. An attribute
    ``probes`` names attributes to record after each step: a sequence, or a mapping to their units.
    """

    def step(self, measured: Measurements, wanted: References) -> Command | Sequence[float]:
        """Return a `Command`, or just its three legs."""
