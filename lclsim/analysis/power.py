"""Figures taken in the time domain: power, tracking error, switching and the DC link."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis._passes import changes, errors_at, powers, space_vector
from lclsim.analysis.figures import Figures, Span
from lclsim.analysis.fourier import Cycles
from lclsim.analysis.losses import add_losses
from lclsim.analysis.neutral_point import add_neutral_point
from lclsim.analysis.transforms import Complex, inner
from lclsim.analysis.waveforms import Array, Recording, Waveforms, phase_names

_FEWEST_TO_FIT = 20


class Tracking(NamedTuple):
    """RMS values per phase, in A."""

    error: float
    reference: float


def _rms(signal: Array) -> float:
    return math.sqrt(inner(signal, signal) / signal.size)


def has_power(rows: Waveforms) -> bool:
    return rows.has_phases("v_pcc") and rows.has_phases("i_grid")


def _powers(rows: Waveforms) -> tuple[Array, Array, float]:
    """Return p, q and the RMS volt-amperes. An open breaker parts the current from the PCC."""
    voltages = [rows[name] for name in phase_names("v_pcc")]
    if rows.has_phases("v_load") and "breaker_closed" in rows:
        is_open = rows["breaker_closed"] < 0.5
        voltages = list(np.where(is_open, rows.phases("v_load"), voltages))
    return powers(voltages, [rows[name] for name in phase_names("i_grid")])


def active_power(rows: Waveforms) -> Array:
    """Return the instantaneous power at the PCC, which is 1.5 Re(v conj(i)) on three wires."""
    return _powers(rows)[0]


def reactive_power(rows: Waveforms) -> Array:
    """Return 1.5 Im(v conj(i)) at the PCC."""
    return _powers(rows)[1]


def add_power_ripple(figures: Figures, cycles: Cycles, scale: float = 0.0) -> None:
    """Add P, Q, their ripple and the power factor. `scale` is the usual size of a power."""
    rows, span = cycles.rows, cycles.span
    if not has_power(rows):
        return
    is_open = rows.has_phases("v_load") and "breaker_closed" in rows
    place = "the load" if is_open and rows["breaker_closed"][-1] < 0.5 else "the PCC"
    (p, q, apparent), second = _powers(rows), cycles.tone(2)
    for letter, unit, signal in (("p", "w", p), ("q", "var", q)):
        mean, rms, double = second.ripple(signal)
        figures.add(f"{letter}_{unit}", mean, span, f"mean at {place}, positive for export")
        figures.add(f"{letter}_ripple_{unit}", rms, span, "RMS about the mean")
        figures.add(f"{letter}_double_frequency_{unit}", double, span, "amplitude at order 2")
    if apparent > 1e-6 * scale and "p_w" in figures.found:
        factor = abs(figures.found["p_w"].value) / apparent
        figures.add("power_factor", factor, span, "|P| over the phases' RMS volt-amperes")
    figures.omit(["power_factor"], "there is no apparent power")


def without_unused_reference(recording: Recording) -> Recording:
    """Drop a current reference that is zero throughout, as from a controller that gives none."""
    names = ("i_ref_alpha", "i_ref_beta")
    if any(recording.trace[name].any() for name in names if name in recording.trace):
        return recording
    detail = tuple(part.without(*names) for part in recording.detail)
    return replace(recording, trace=recording.trace.without(*names), detail=detail)


def tracking_samples(rows: Waveforms) -> tuple[Array, Complex, Complex] | None:
    """Return time, reference and error at the controller's samples, if there is a reference.

    The reference is held between samples while the current moves on, which is no error.
    """
    if not (rows.has_phases("i_grid") and "i_ref_alpha" in rows and "i_ref_beta" in rows):
        return None
    alpha, beta = rows["i_ref_alpha"], rows["i_ref_beta"]
    fresh, has_zero = changes(alpha, beta)
    if has_zero:  # a reference of zero shows no samples, and is never late
        stride = int(np.diff(fresh).min()) if fresh.size > 1 else 1
        fresh = np.union1d(fresh, np.flatnonzero((alpha == 0) & (beta == 0))[::stride])
    phases = [rows[name] for name in phase_names("i_grid")]
    reference, error = errors_at(fresh, alpha, beta, phases)
    if not fresh.size or not np.isfinite(reference.view(float)).all():
        return None
    t = rows.t[fresh]
    if (slipped := _slipped_instants(t, fresh, rows.step)) is None:
        return t, reference, error
    current = space_vector([np.interp(slipped, rows.t, phase) for phase in phases])
    return slipped, reference, reference - current


def _slipped_instants(t: Array, fresh: NDArray[np.intp], step: float) -> Array | None:
    """Return when the samples were taken, if not at their first rows: `fresh`, at the times `t`."""
    gaps = fresh[1:] - fresh[:-1]
    if fresh.size < _FEWEST_TO_FIT or gaps.max() - gaps.min() != 1:
        return None
    # The rows slip against the samples, so they are half a step late on average.
    count: Array = np.arange(t.size, dtype=float) - (t.size - 1) / 2
    even = t.mean() + count * (inner(count, t) / inner(count, count))
    return np.asarray(even - step / 2) if np.abs(even - t).max() < 0.6 * step else None


def tracking_error(rows: Waveforms) -> Tracking | None:
    """Compare the grid current with its reference, if there is one."""
    samples = tracking_samples(rows)
    if samples is None:
        return None
    _, reference, error = samples
    return Tracking(_rms(error.view(float)), _rms(reference.view(float)))


def add_tracking_error(figures: Figures, rows: Waveforms, span: Span) -> Tracking | None:
    """Add the tracking error, and return it."""
    if tracked := tracking_error(rows):
        error, reference = tracked
        figures.add("tracking_error_a", error, span, "RMS per phase, at the samples")
        if reference:
            share = 100 * error / reference
            figures.add("tracking_error_percent", share, span, "over the reference's RMS value")
        figures.omit(["tracking_error_percent"], "the current reference is zero")
    figures.omit(["tracking_error_a", "tracking_error_percent"], "there is no current reference")
    return tracked


def add_converter_figures(
    figures: Figures, rows: Waveforms, closed_rows: Waveforms, span: Span, levels: int
) -> None:
    """Add switching, losses and the DC link; `closed_rows` also has the row at the window's end."""
    if "transitions" in rows:
        count = closed_rows["transitions"][-1] - closed_rows["transitions"][0]
        switches = 6 * (levels - 1)  # of which each transition turns one on
        frequency = count / (switches * (closed_rows.t[-1] - closed_rows.t[0]))
        method = f"leg transitions / ({switches} x window)"
        figures.add("switching_frequency_hz", frequency, span, method)
    if "v_dc" in rows:
        v_dc = rows["v_dc"]
        lowest, highest = v_dc.min(), v_dc.max()
        figures.add("dc_voltage_v", lowest if lowest == highest else v_dc.mean(), span, "mean")
        figures.add("dc_ripple_v", highest - lowest, span, "peak to peak")
    add_neutral_point(figures, rows, span)
    add_losses(figures, closed_rows, span, lambda: float(active_power(rows).mean()))
