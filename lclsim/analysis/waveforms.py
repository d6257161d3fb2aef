"""Signals against time, and what a run records of them."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lclsim.analysis._passes import largest_magnitude, space_vector
from lclsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from pycontrollers.kernel import Probe

__all__ = ["Crests", "Divergence", "Envelope", "Recording", "Waveforms"]

Array = NDArray[np.float64]

# Times that differ by less than this share of a step are the same instant.
_SAME_INSTANT = 1e-3


@lru_cache(maxsize=64)
def phase_names(quantity: str) -> tuple[str, str, str]:
    """Return the three signals of a quantity, such as ``i_grid_a`` to ``i_grid_c``."""
    return f"{quantity}_a", f"{quantity}_b", f"{quantity}_c"


def signal_unit(name: str) -> str:
    """Return the SI unit of a signal, or an empty text for states and counts."""
    if name.endswith(("_conduction_energy", "_switching_energy")):
        return "J"
    return {"i_": "A", "v_": "V"}.get(name[:2], "s" if name in ("t", "trip_time") else "")


class Waveforms(Mapping[str, Array]):
    """Named signals on one evenly spaced time axis, as a mapping of NumPy arrays.

    Parameters
    ----------
    t : array_like
        Time in s.
    signals : mapping of str to array_like
        One value per instant, in SI units. Float arrays are not copied.
    """

    def __init__(self, t: ArrayLike, signals: Mapping[str, ArrayLike]) -> None:
        self.t: Array = np.asarray(t, dtype=float)
        self._signals = {name: np.asarray(x, float) for name, x in signals.items()}
        shape = self.t.shape
        for name, values in self._signals.items():
            if values.shape != shape:
                raise ValueError(f"{name} has {values.size} values for {self.t.size} instants")

    def __getitem__(self, name: str) -> Array:
        return self.t if name == "t" else self._signals[name]

    def __contains__(self, name: object) -> bool:
        return name in self._signals

    def __iter__(self) -> Iterator[str]:
        return iter(self._signals)

    def __len__(self) -> int:
        """Return the number of signals; ``t.size`` is the number of rows."""
        return len(self._signals)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Waveforms)
            and self.keys() == other.keys()
            and all(np.array_equal(self[name], other[name]) for name in ("t", *self))
        )

    def __repr__(self) -> str:
        return f"<Waveforms: {self.t.size} rows of {', '.join(self)}>"

    @property
    def step(self) -> float:
        """Time between rows in s; zero with fewer than two rows."""
        t = self.t
        return (t.item(-1) - t.item(0)) / (t.size - 1) if t.size > 1 else 0.0

    def has_phases(self, quantity: str) -> bool:
        """Tell whether all three phases of a quantity such as ``i_grid`` are there."""
        return all(map(self._signals.__contains__, phase_names(quantity)))

    def phases(self, quantity: str) -> Array:
        """Return the phases of a quantity such as ``i_grid``, one row each, as a new array."""
        present = [self._signals[name] for name in phase_names(quantity) if name in self._signals]
        return np.stack(present) if present else np.empty((0, self.t.size))

    def space_vector(self, quantity: str) -> NDArray[np.complex128]:
        """Return alpha + j beta of a three-phase quantity, amplitude-invariant."""
        return space_vector([self._signals[name] for name in phase_names(quantity)])

    def without(self, *names: str) -> Waveforms:
        """Return a view that lacks some signals."""
        return Waveforms(self.t, {n: x for n, x in self._signals.items() if n not in names})

    def rows(self, selection: slice) -> Waveforms:
        """Return a view of some rows."""
        view = Waveforms.__new__(Waveforms)
        view.t = self.t[selection]
        view._signals = {name: values[selection] for name, values in self._signals.items()}
        return view

    def between(self, start: float, end: float) -> Waveforms:
        """Return a view of the rows from `start` to `end`, both in s and included."""
        return self.rows(self._within(start, end))

    def _within(self, start: float, end: float) -> slice:
        slack = _SAME_INSTANT * self.step
        return slice(*self.t.searchsorted((start - slack, end + slack)).tolist())

    def to_dataframe(self) -> pd.DataFrame:
        """Return the signals as a pandas DataFrame indexed by time."""
        try:
            import pandas as pd
        except ImportError:
            raise InputError("a DataFrame needs pandas; run: pip install pandas") from None
        return pd.DataFrame(self._signals, index=pd.Index(self.t, name="t"))


@dataclass(frozen=True)
class Envelope:
    """The extremes of each signal in a bounded number of time bins, over every sample.

    Both have the same time axis: the start of each bin.
    """

    minimum: Waveforms
    maximum: Waveforms


@dataclass(frozen=True)
class Crests:
    """The true peaks of the currents in any phase, between samples too.

    `stretches` has those of ``i_grid`` and ``i_conv`` from each ``t`` to the next. `on_closing` is
    that of the grid current just after the breaker first closed.
    """

    stretches: Waveforms
    on_closing: float


@dataclass(frozen=True)
class Divergence:
    """When a run stopped (s), which signal ran away, its value and the limit that it passed."""

    time: float
    signal: str
    value: float
    limit: float

    def __str__(self) -> str:
        unit = signal_unit(self.signal)
        if not np.isfinite(self.value):
            return f"{self.signal} stopped being a number at {self.time:.6g} s"
        return (
            f"{self.signal} reached {self.value:.4g} {unit} at {self.time:.6g} s, "
            f"beyond the limit of {self.limit:.4g} {unit}"
        )


@dataclass(frozen=True)
class Recording:
    """Everything that a run or an instrument recorded.

    Attributes
    ----------
    trace : Waveforms
        The whole run; thinned out when the run is long.
    detail : tuple of Waveforms
        The spans that are measured, at a step that resolves the switching ripple.
    envelope : Envelope or None
        Extremes over every sample, so that thinning loses no peak.
    divergence : Divergence or None
        Why the run stopped early.
    warnings : tuple of str
    breaker_close_time : float or None
        When the breaker first closed, in s. Without it the instant is read from the trace.
    probes : mapping of str to Probe
        The controller's name, unit and description of each waveform that is one of its probes.
    columns : mapping of str to str
        For each quantity that was read from a file, which columns were taken as what.
    crests : Crests or None
    samples : Waveforms or None
        The plant's outputs at the controller's last samples, whatever the step of the trace.
    source : Waveforms or None
        A recorded grid's voltage ``v_source`` less its first value, at the record's own times.
    """

    trace: Waveforms
    detail: tuple[Waveforms, ...] = ()
    envelope: Envelope | None = None
    divergence: Divergence | None = None
    warnings: tuple[str, ...] = ()
    breaker_close_time: float | None = None
    probes: Mapping[str, Probe] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    crests: Crests | None = None
    samples: Waveforms | None = None
    source: Waveforms | None = None

    @property
    def end(self) -> float:
        """The last instant recorded, in s."""
        return max((float(w.t[-1]) for w in (self.trace, *self.detail) if w.t.size), default=0.0)

    def finest(self, start: float, end: float) -> Waveforms:
        """Return the rows from `start` to `end`, in detail where the whole span has it."""
        return (self._detail_over(start, end) or self.trace).between(start, end)

    def peak(self, quantity: str, start: float, end: float) -> float | None:
        """Return the largest magnitude in any phase from `start` to `end`, if one was recorded."""
        detail = self._detail_over(start, end)
        finest = [detail] if detail else self.detail
        if highest := self._crests_within(quantity, start, end, bool(detail)):
            for part in finest:
                rows = part._within(start, end)
                highest += [largest_magnitude(part[name][rows]) for name in phase_names(quantity)]
            if all(map(math.isfinite, highest)):
                return max(highest)
        parts = [part.between(start, end) for part in finest]
        width = self.envelope.maximum.step if self.envelope else np.inf
        # The trace is a last resort, since its step depends on what is written to files.
        if not detail and width > (end - start) / 20:
            parts.append(self.trace.between(start, end))
        if not detail and self.envelope:
            last_bin = end if end >= self.end else end - width
            parts.append(self.envelope.minimum.between(start, last_bin))
            parts.append(self.envelope.maximum.between(start, last_bin))
        signals = [part[n] for part in parts for n in phase_names(quantity) if n in part]
        if self.divergence:
            signals = [x[np.isfinite(x)] for x in signals]
        return max((largest_magnitude(x) for x in signals if x.size), default=None)

    def _crests_within(
        self, quantity: str, start: float, end: float, has_detail: bool
    ) -> list[float]:
        """Return the peaks of the stretches in a span, unless they leave out some of it."""
        if not self.crests or quantity not in self.crests.stretches:
            return []
        stretches = self.crests.stretches
        slack = max([1e-9, *(1.01 * part.step for part in self.detail)])
        last, starts = self.end, stretches.t.tolist()
        bounds = [min(t, last) for t in (*starts, last)]
        inside = range(bisect_left(bounds, start - slack), bisect_right(bounds, end + slack) - 1)
        if not inside:
            return []
        is_whole = bounds[inside.start] <= start + slack and bounds[inside.stop] >= end - slack
        peaks = stretches[quantity][inside.start : inside.stop]
        return list(peaks.tolist()) if is_whole or has_detail else []

    def _detail_over(self, start: float, end: float) -> Waveforms | None:
        start = max(start, self.trace.t[0]) if self.trace.t.size else start
        for part in self.detail:
            slack = 1.01 * part.step
            if slack and part.t[0] <= start + slack and part.t[-1] >= end - slack:
                return part
        return None
