"""The steady-state figures of one window."""

from dataclasses import dataclass, field

import numpy as np

from lclsim.analysis import grid_codes
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import Figures
from lclsim.analysis.fourier import FEWEST_ROWS_PER_CYCLE, Cycles, Fit, Spectrum
from lclsim.analysis.fundamental import follow_frequency
from lclsim.analysis.operation import is_blocked, is_islanded, is_never_running
from lclsim.analysis.power import add_converter_figures, add_power_ripple, add_tracking_error
from lclsim.analysis.waveforms import Waveforms, phase_names
from lclsim.scenario.schema.metric_names import HIGHEST_ORDER, WINDOW_METRICS
from pycontrollers.units import format_quantity


def _names(*starts: str) -> list[str]:
    return [name for name in WINDOW_METRICS if name.startswith(starts)]


_RELATIVE_TO_CURRENT = _names("thd", "harmonic", "negative", "zero")
_OF_HARMONICS = _names("harmonic")
_OF_LOAD = _names("load_")
_OF_GRID_CODES = _names("ieee", "tdd", "trd")
# Beyond this, whole cycles of an island are not those of the grid, whose voltage would leak.
_SLIPPED_CYCLES = 0.002


@dataclass
class SteadyState:
    """What was measured in one window."""

    figures: Figures = field(default_factory=Figures)
    cycles: Cycles | None = None
    fits: dict[str, Fit] = field(default_factory=dict)
    verdicts: list[grid_codes.Verdict] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def spectra(self) -> dict[str, Spectrum]:
        """The spectra of ``i_grid`` and ``v_pcc``, computed when first asked for."""
        return {name: self.fits[name].spectrum for name in ("i_grid", "v_pcc") if name in self.fits}


def measure_window(rows: Waveforms, conditions: Conditions, wanted: int) -> SteadyState:
    """Measure the last `wanted` cycles of some rows, or as many whole ones as they hold."""
    state = SteadyState()
    if rows.t.size < 2:
        state.figures.omit(WINDOW_METRICS, "the window holds no samples")
        return state
    frequency, origin = find_fundamental(rows, conditions, wanted)
    cycles = Cycles(rows, frequency, wanted)
    levels = conditions.scenario.converter.levels if conditions.scenario else 2
    if not cycles.count or rows.step * frequency * FEWEST_ROWS_PER_CYCLE > 1:
        span = (float(rows.t[0]), float(rows.t[-1]))
        add_converter_figures(state.figures, rows.rows(slice(-1)), rows, span, levels)
        add_tracking_error(state.figures, rows.rows(slice(-1)), span)
        cause = "is sampled too slowly" if cycles.count else "is shorter than a cycle"
        state.figures.omit(WINDOW_METRICS, f"the window {cause}")
        return state

    state.cycles = cycles
    state.figures.add("frequency_hz", frequency, cycles.span, origin)
    add_converter_figures(state.figures, cycles.rows, cycles.closed_rows, cycles.span, levels)
    add_tracking_error(state.figures, cycles.rows, cycles.span)
    fits = {
        quantity: Fit(cycles, quantity, conditions.standard_cycles)
        for quantity in ("i_grid", "i_conv", "v_pcc", "v_cap", "v_load")
        if any(name in rows for name in phase_names(quantity))
    }
    if not all(np.isfinite(fit.distortion_rms).all() for fit in fits.values()):
        state.figures.omit(WINDOW_METRICS, "the signals in the window are too large to measure")
        return state
    state.fits = fits
    slip = frequency / conditions.source_frequency(cycles.span[1]) - 1
    if is_islanded(rows) and abs(slip) * cycles.count > _SLIPPED_CYCLES:
        fits.pop("v_pcc", None)
        at_pcc = _names("pcc_", "i_d_", "i_q_")
        state.figures.omit(at_pcc, "the breaker is open, and the grid has another frequency")
    if "i_grid" in fits:
        _add_current(state, fits["i_grid"], conditions)
        _add_grid_codes(state, fits["i_grid"], conditions)
    _add_voltages(state, fits, conditions)
    if "load_voltage_thd_percent" in state.figures.found:  # so it has a fundamental
        found = follow_frequency(rows.phases("v_load"), rows.step, frequency, cycles.count)
        state.figures.add("load_frequency_hz", found, cycles.span, "measured on v_load")
    reason = "v_load has no fundamental" if "v_load" in fits else "the plant has no breaker"
    state.figures.omit(_OF_LOAD, reason)
    volts = conditions.scenario.grid.voltage if conditions.scenario else 0.0
    add_power_ripple(state.figures, cycles, volts * conditions.current_scale)
    if conditions.scenario and "gates_enabled" in rows:
        state.figures.add("blocked", is_blocked(cycles.rows), cycles.span, "at the window's end")
    state.figures.omit(["blocked"], "the scenario's bridge cannot be blocked")
    state.figures.omit(WINDOW_METRICS, "its signals were not recorded")
    return state


def find_fundamental(rows: Waveforms, conditions: Conditions, cycles: int) -> tuple[float, str]:
    """Return the frequency of the last cycles of some rows, and where it was taken from."""
    end = float(rows.t[-1])
    expected = conditions.source_frequency(end)
    if conditions.settings.frequency:
        return expected, "as set"
    islanded = is_islanded(rows)
    start = max(end - cycles / expected, float(rows.t[0])) + rows.step
    if conditions.knows_frequency((start, end)) and not islanded:
        return expected, "that of the source"
    for quantity in ("v_load", "v_cap") if islanded else ("v_pcc", "v_cap", "i_grid", "i_conv"):
        phases = rows.phases(quantity)
        if len(phases) and (found := follow_frequency(phases, rows.step, expected, cycles)):
            return found, f"measured on {quantity}"
    return expected, "nominal, as it could not be measured"


def _has_fundamental(fit: Fit, scale: float) -> bool:
    fundamentals = fit.fundamental_rms.tolist()
    size = max(scale, *fit.distortion_rms.tolist(), *fundamentals, *map(abs, fit.dc.tolist()))
    return bool(min(fundamentals) > 1e-4 * size)


def _all_bins(cycles: Cycles) -> str:
    return f"all but DC and the fundamental, to {format_quantity(0.5 / cycles.step, 'Hz')}"


def _add_current(state: SteadyState, fit: Fit, conditions: Conditions) -> None:
    figures, span, spectrum = state.figures, fit.cycles.span, fit.low_spectrum
    rms = np.sqrt(fit.dc**2 + fit.fundamental_rms**2 + fit.distortion_rms**2)
    figures.add("current_rms_a", rms.mean(), span, "all frequencies, mean of the phases")
    figures.add("dc_current_a", np.abs(fit.dc).max(), span, "DC, worst phase")
    three = len(fit.phasors) == 3
    amplitude = abs(fit.sequences[0]) if three else np.abs(fit.phasors).mean()
    band = "fundamental, positive sequence, peak" if three else "fundamental, peak"
    figures.add("current_amplitude_a", amplitude, span, band)
    if not _has_fundamental(fit, conditions.current_scale):
        figures.omit(_RELATIVE_TO_CURRENT, "a phase of the grid current has no fundamental")
        return

    figures.add("thd_percent", fit.percent(fit.distortion_rms), span, _all_bins(fit.cycles))
    harmonics, highest = spectrum.harmonics(), int(spectrum.orders[-1])
    parts = np.array([harmonics, spectrum.groups(), spectrum.subgroups()])
    for name, rms, kind in zip(
        ("thd50_percent", "thd_group_percent", "thd_subgroup_percent"),
        np.sqrt(np.vecdot(parts, parts)),
        ("whole orders", "groups of orders", "subgroups of orders"),
        strict=True,
    ):
        figures.add(name, fit.percent(rms), span, f"{kind} 2 to {highest}")
    shares = (100 / len(harmonics) / fit.fundamental_rms) @ harmonics
    for name, share in zip(_OF_HARMONICS, shares.tolist(), strict=False):
        figures.add(name, share, span, "one bin, over the fundamental")
    if highest < HIGHEST_ORDER:
        reason = f"the sample rate resolves only the orders up to {highest}"
        figures.omit(_OF_HARMONICS, reason)
        state.warnings.append(reason)
    if three:
        positive, negative, zero = map(abs, fit.sequences)
        band = "fundamental, over the positive sequence"
        if positive > 1e-4 * max(negative, zero):
            figures.add("negative_sequence_percent", 100 * negative / positive, span, band)
            figures.add("zero_sequence_percent", 100 * zero / positive, span, band)
        figures.omit(_RELATIVE_TO_CURRENT, "the current has no positive sequence")


def _is_dead(fit: Fit, rated: float | None) -> bool:
    """Tell whether a measured current is mostly noise, and too small to break a limit."""
    is_noise = np.sum(fit.fundamental_rms**2) <= np.sum(fit.distortion_rms**2) / 2
    return bool(is_noise and np.hypot(fit.dc, fit.distortion_rms).max() < 0.02 * (rated or np.inf))


def _add_grid_codes(state: SteadyState, fit: Fit, conditions: Conditions) -> None:
    settings, span, spectrum = conditions.settings, fit.cycles.span, fit.low_spectrum
    rated, kind = conditions.rated_current, "rated current"
    if not conditions.scenario and _is_dead(fit, settings.demand_current or rated):
        remedy = "" if rated else "; if the line is live, set analysis.rated_current"
        state.figures.omit(_OF_GRID_CODES, f"the current has hardly any fundamental{remedy}")
        return
    if rated is None and _has_fundamental(fit, conditions.current_scale):
        rated, kind = float(fit.fundamental_rms.mean()), "measured fundamental, as no rating is set"
    if demand := settings.demand_current or rated:
        base = f"{demand:.4g} A ({'demand current' if settings.demand_current else kind})"
        state.verdicts.append(grid_codes.judge_ieee519(spectrum, demand, base, settings.ieee519))
        band = f"subgroups of orders 2 to {spectrum.orders[-1]}, worst phase, over {base}"
        state.figures.add("tdd_percent", state.verdicts[-1].total.value, span, band)
    if rated:
        base = f"{rated:.4g} A ({kind})"
        remainder = float(np.hypot(fit.dc, fit.distortion_rms).max())
        state.verdicts.append(
            grid_codes.judge_ieee1547(spectrum, remainder, rated, base, settings.ieee1547)
        )
        band = f"all but the fundamental, worst phase, over {base}"
        state.figures.add("trd_percent", state.verdicts[-1].total.value, span, band)
    if is_islanded(fit.cycles.rows):
        state.verdicts.clear()
        limits = _names("ieee")
        state.figures.omit(limits, "the breaker is open, so none of the current reaches the grid")
    elif is_never_running(fit.cycles.rows):
        state.verdicts.clear()
        state.figures.omit(_names("ieee"), "the bridge is blocked throughout the window")
    for verdict in state.verdicts:
        worst, band = verdict.worst, f"{verdict.title}, worst phase, over {verdict.base}"
        state.figures.add(f"{verdict.key}_ratio", worst.value / worst.limit, span, band)
        if verdict.passed is None:
            state.figures.omit([f"{verdict.key}_pass"], "the sample rate hides some orders")
        else:
            state.figures.add(f"{verdict.key}_pass", verdict.passed, span, band)
    reason = "there is neither a rating nor a current to refer to; set analysis.rated_current"
    state.figures.omit(_OF_GRID_CODES, reason)


def _add_voltages(state: SteadyState, fits: dict[str, Fit], conditions: Conditions) -> None:
    figures = state.figures
    volts = conditions.scenario.grid.voltage if conditions.scenario else 0.0
    for quantity, name, scale in (
        ("v_pcc", "pcc_voltage", volts),
        ("v_cap", "capacitor_voltage", volts),
        ("v_load", "load_voltage", volts),
        ("i_conv", "converter_current", conditions.current_scale),
    ):
        if not (fit := fits.get(quantity)):
            continue
        span, three = fit.cycles.span, len(fit.phasors) == 3
        if quantity != "i_conv":
            amplitude = abs(fit.sequences[0]) if three else np.abs(fit.phasors).mean()
            band = "fundamental, positive sequence" if three else "fundamental"
            figures.add(f"{name}_v", amplitude, span, f"{band}, phase peak")
        if _has_fundamental(fit, scale):
            distortion = fit.percent(fit.distortion_rms)
            figures.add(f"{name}_thd_percent", distortion, span, _all_bins(fit.cycles))
        figures.omit([f"{name}_thd_percent"], f"a phase of {quantity} has no fundamental")

    if not (fit := fits.get("v_pcc")):
        return
    span, harmonics = fit.cycles.span, fit.harmonics()
    if _has_fundamental(fit, volts):
        total = fit.percent(np.sqrt(np.vecdot(harmonics, harmonics)))
        band = f"whole orders 2 to {harmonics.shape[1] + 1}"
        figures.add("pcc_voltage_thd50_percent", total, span, band)
    figures.omit(["pcc_voltage_thd50_percent"], "a phase of v_pcc has no fundamental")
    if len(fit.phasors) < 3:
        return
    positive, negative, _ = fit.sequences
    if abs(positive) > 1e-4 * max(volts, abs(negative)):
        band = "fundamental, over the positive sequence"
        figures.add("pcc_negative_sequence_percent", 100 * abs(negative / positive), span, band)
        if fit.cycles.rows.has_phases("i_grid"):
            current = fits["i_grid"].sequences[0] * abs(positive) / positive
            band = "fundamental, positive sequence, peak, d along the PCC voltage"
            figures.add("i_d_a", current.real, span, band)
            figures.add("i_q_a", current.imag, span, band)
    else:
        names = ["pcc_negative_sequence_percent", "i_d_a", "i_q_a"]
        figures.omit(names, "the PCC voltage has no positive sequence")
