"""A test's run in per unit, and the checks and charts that several kinds of test share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis.sequences import Sequences, phase_peaks, recorded_sequences
from lclsim.analysis.waveforms import Array
from lclsim.report.charts import FAILED, GUIDE, Axis, LineChart, Mark, Series
from lclsim.report.thinning import thin
from lclsim.studies.comply.bench import START, Bench
from lclsim.studies.comply.findings import Check, Evidence
from lclsim.studies.comply.schema import Recovery, Test

if TYPE_CHECKING:
    from lclsim.results.result import Result

__all__ = ["WITH_WINDOW", "Observation", "bounded", "chart", "curve", "guide", "limit_line"]

WITH_WINDOW = "with the one-cycle window"
_OFF_POINT = 0.1  # of the rating
_MOST_POINTS = 800


def bounded(
    name: str,
    key: str,
    value: float | None,
    bound: Literal["at most", "at least"],
    limit: float,
    unit: str,
    note: str = "",
) -> Check:
    """Return a value against its limit. One that is None or no number fails."""
    if value is None or not math.isfinite(value):
        return Check(name, False, note, key, None, limit, unit, bound)
    passed = value <= limit if bound == "at most" else value >= limit
    return Check(name, bool(passed), note, key, float(value), float(limit), unit, bound)


def curve(label: str, t: Array, shares: Array) -> Series:
    """Return a measured curve, in per cent."""
    return Series(label, *thin(t, 100 * shares, _MOST_POINTS))


def limit_line(label: str, t: Sequence[float] | Array, shares: Sequence[float] | Array) -> Series:
    """Return a limit, in per cent."""
    return Series(label, *thin(np.array(t), 100 * np.array(shares), _MOST_POINTS), "dashed", FAILED)


def guide(label: str, t: Sequence[float] | Array, y: Sequence[float] | Array) -> Series:
    """Return a curve that the test prescribes."""
    return Series(label, *thin(np.array(t), np.array(y), _MOST_POINTS), "dashed", GUIDE)


def chart(
    title: str,
    label: str,
    series: Sequence[Series],
    marks: Sequence[Mark] = (),
    span: tuple[float, float] | None = None,
) -> LineChart:
    """Return a chart over time, which shows `span` at first."""
    axis = Axis("Time from the disturbance (s)", limits=span)
    return LineChart(title, axis, Axis(label), series, marks)


class Observation:
    """A run's one-cycle values. Its times count from the start of the disturbance."""

    def __init__(self, result: Result, test: Test, bench: Bench) -> None:
        self.result, self.test, self.bench = result, test, bench

    @cached_property
    def values(self) -> Sequences:
        return recorded_sequences(self.result.recording, self.bench.frequency)

    @cached_property
    def t(self) -> Array:
        return self.values.t - START

    @cached_property
    def power(self) -> Array:
        return self.values.power.real / self.bench.rated_power

    @cached_property
    def voltages(self) -> Array:
        """Those of the three phases and the three lines, one row each."""
        positive, negative = self.values.v_positive, self.values.v_negative
        both = [phase_peaks(positive, negative), phase_peaks(positive, -negative)]
        return np.vstack(both) / self.bench.peak_voltage

    def within(self, start: float, end: float) -> NDArray[np.bool_]:
        """Tell which windows end in a span."""
        return (self.t > start + 1e-9) & (self.t <= end + 1e-9)

    def before(self, values: Array) -> float:
        """Return the mean over the last cycles before the disturbance."""
        return float(values[self.within(-3 * self.bench.period, 0.0)].mean())

    def survival(self) -> Check:
        """Check that the run neither tripped nor diverged, and that its bridge still switches."""
        result = self.result
        cause = result.trip or (f"diverged: {result.divergence}" if result.divergence else "")
        if not cause and result.metrics.get("blocked"):
            cause = "the bridge is blocked at the end"
        return Check("Stays connected", not cause, cause or "no trip")

    def synchronism(self) -> list[Check]:
        """Check for pole slips, if the controller tells its angle."""
        if (slips := self.result.metrics.get("pole_slips")) is None:
            return []
        return [Check("Keeps synchronism", not slips, f"pole slips: {slips:.0f}")]

    def peak(self) -> Evidence:
        """Check the converter's current against its trip level."""
        result, rated = self.result, self.bench.peak_current
        own = getattr(result.scenario.converter.protection, "overcurrent", None)
        level = own / rated if own else self.bench.setup.peak_current
        note = "your protection's level" if own else "assumed, as converter.protection gives none"
        recording = result.recording
        quantity = "i_conv" if recording.trace.has_phases("i_conv") else "i_grid"
        peak = recording.peak(quantity, 0.0, recording.end)
        check = bounded("Peak current", "", peak and peak / rated, "at most", level, "%", note)
        envelope = recording.envelope
        parts = (envelope.minimum, envelope.maximum) if envelope else (recording.trace,)
        size = np.abs(np.vstack([part.phases(quantity) for part in parts])).max(axis=0) / rated
        t = parts[0].t - START
        if not t.size:
            return Evidence([check], [])
        series = [curve("largest phase, at the samples", t, size)]
        series.append(limit_line("trip level", t[[0, -1]], [level, level]))
        return Evidence([check], [chart("Converter current", "% of the rated peak", series)])

    def operating_point(self) -> Check:
        """Check that the test began where it should; otherwise it shows nothing."""
        power, asked = self.before(self.power), self.bench.power(self.test)
        if self.bench.sets_power:
            is_there, words = abs(power - asked) <= _OFF_POINT, f"{100 * asked:.0f} % is asked for"
        else:
            is_there, words = abs(power) > _OFF_POINT, "the DC link sets it"
        note = f"{100 * power:z.0f} % of the rating before the test; {words}"
        return Check("Begins at its operating point", is_there or None, note)

    def stability(self) -> Check:
        """Check that the run ends without an oscillation."""
        result, name = self.result, "Stable at the end"
        if result.stable is None:
            return Check(name, None, result.why_missing("stable"))
        return Check(name, result.stable, "" if result.stable else result.figures["stable"].band)

    def recovery(self, wanted: Recovery, spans: Sequence[tuple[float, float]]) -> Evidence:
        """Check the power's return in each span, which begins as a disturbance ends."""
        name, usual = "Recovery", self.before(self.power)
        if abs(usual) < _OFF_POINT / 2:
            return Evidence([Check(name, None, "there was hardly any power", "recovery")], [])
        shares = [wanted.share, *([2 - wanted.share] if wanted.two_sided else [])]
        ratio = self.power / usual
        is_back = (ratio >= wanted.share) & (ratio <= (shares[1] if shares[1:] else math.inf))
        band = " to ".join(f"{100 * share:g}" for share in shares)
        note, times = f"to {band} % of the power before, {WITH_WINDOW}", []
        for start, end in spans:
            away = self.t[self.within(start, end) & ~is_back]
            times.append(float(away[-1] - start) if away.size else 0.0)
            if away.size and away[-1] > end - self.bench.period:
                times[-1] = math.inf
                note = f"the power is not back {end - start:.3g} s after {start:.4g} s"
                break
        lines = [(s + wanted.time, end, math.nan) for s, end in spans]
        t = np.ravel(lines)
        series = [curve("one-cycle value", self.t, self.power)]
        series += [
            limit_line("" if index else "limit", t, t * 0 + share * usual)
            for index, share in enumerate(shares)
        ]
        return Evidence(
            [bounded(name, "recovery", max(times), "at most", wanted.time, "s", note)],
            [chart("Active power", "% of the rating", series)],
        )
