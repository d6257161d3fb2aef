"""A design review in words, for the terminal and the report."""

from collections.abc import Iterator

from lclsim.studies.design.conditions import GridSide, peak_voltage
from lclsim.studies.design.findings import DesignFindings
from lclsim.studies.design.hardware import grid_in_words
from lclsim.studies.design.limit import ISLANDED, Limit, Range
from lclsim.studies.frame.summary import Row, Rows, Verdict, shown

__all__ = ["sections", "verdict"]

_THIN_MODULUS_MARGIN = 0.2


def verdict(review: DesignFindings) -> Verdict:
    """Return whether the loop is stable on its grid, and up to which."""
    if review.run is None:
        return Verdict("warning" if review.warnings else "plain", "No loop to judge", [])
    place = f"on {grid_in_words(GridSide.of(review.scenario))}"
    if review.run.outcome == ISLANDED:
        place = "with the breaker open"
    headline = f"{'Stable' if review.stable else 'Unstable'} {place}"
    limit, loop, details = review.limit, review.loop, []
    if limit is not None:
        headline += f"; {'by its poles, ' if limit.confirmed is False else ''}{_reach(limit)}"
    if not review.run.stable:
        details.append(f"The switched run is unstable: {review.run.outcome}.")
    if loop is not None and loop.stable != review.run.stable:
        details.append(
            "The poles are stable, so the cause lies beyond small signals: the voltage limit, the "
            "start or the switching."
            if loop.stable
            else "A pole is outside the unit circle, though a short run does not show it."
        )
    if limit is not None and limit.simulated is not None:
        details.append(f"Switched runs disagree: they are stable {_ranges(limit.simulated)}.")
    if review.margins and review.margins.modulus_margin < _THIN_MODULUS_MARGIN:
        details.append("The margins are thin: expect ringing, and little tolerance of errors.")
    if not review.stable:
        return Verdict("bad", headline, details)
    return Verdict("warning" if details or review.warnings else "good", headline, details)


def _ranges(ranges: list[Range]) -> str:
    spans = (f"from {shown(low, 'H')} to {shown(high, 'H')}" for low, high in ranges)
    return " and ".join(spans) or "nowhere"


def _reach(limit: Limit) -> str:
    if limit.largest is None:
        return "no grid inductance makes it stable"
    if limit.stable_ranges != [(limit.searched[0], limit.largest)]:
        return f"the stable grid inductances are {_ranges(limit.stable_ranges)}"
    if limit.is_reached:
        return f"the largest stable grid inductance is {shown(limit.largest, 'H')}"
    end = "the grid can barely carry the current" if limit.at_transfer_limit else "the search ends"
    return f"no instability up to {shown(limit.largest, 'H')}, where {end}"


def sections(review: DesignFindings) -> dict[str, Rows]:
    """Return the figures by section, without the empty ones."""
    found = {
        "Filter": list(_filter(review)),
        "Controller": list(_controller(review)),
        "Whole loop": list(_loop(review)),
        "Grid inductance": list(_limit(review)),
        "Prediction error": list(_prediction(review)),
    }
    return {title: rows for title, rows in found.items() if rows}


def _filter(review: DesignFindings) -> Iterator[Row]:
    found, dc = review.resonance, review.dc_voltage
    if found is None:
        yield "Resonance", "none: an L filter"
    else:
        if found.frequency_hz is not None:
            samples = found.sample_rate_hz / found.frequency_hz
            yield "Resonance", f"{shown(found.frequency_hz, 'Hz')}, {samples:.3g} samples a period"
            yield "Its damping ratio", f"{found.damping_ratio:.3g} from the resistances"
        stiff = "without bound" if not found.stiff_grid_hz else shown(found.stiff_grid_hz, "Hz")
        yield "From stiff to weakest grid", f"{stiff} to {shown(found.weakest_grid_hz, 'Hz')}"
        crossing = found.critical_inductance_h
        met = "on no grid" if crossing is None else f"behind {shown(crossing, 'H')}"
        yield "Critical frequency", f"{shown(found.critical_hz, 'Hz')}, met {met}"
    needed = "no steady state" if dc.required_v is None else f"{shown(dc.required_v, 'V')} needed"
    yield "DC voltage", f"{shown(dc.available_v, 'V')}; {needed}"


def _listed(values: list[float] | None) -> str:
    return "undefined" if values is None else ", ".join(f"{value:.7g}" for value in values)


def _controller(review: DesignFindings) -> Iterator[Row]:
    for name, value in review.gains.items():
        unit = review.scenario.find(f"controller.{name}").unit or ""
        if not (review.weights and name.endswith("_weight")):
            plain = not unit or "/" in unit
            yield name, f"{value:.4g} {unit}".strip() if plain else shown(value, unit)
    if design := review.weights:
        if design.damping is not None:
            yield "damping", f"{design.damping:.4g}"
        yield "Weights w_ic, w_vf, w_ig", _listed(design.weights)
        yield "The same with w_ic = 1", _listed(design.weights_per_converter_current)
        yield "Feedback gain K", _listed(design.feedback_gain)
        yield "Observer gain L", _listed(design.observer_gain)
    if poles := review.observer_poles:
        yield "Observer poles", ", ".join(f"{z if z.imag else z.real:.3f}" for z in poles)


def _loop(review: DesignFindings) -> Iterator[Row]:
    if review.run is not None:
        yield "Switched run", review.run.outcome
    if review.loop is None:
        yield "Poles and margins", f"none: {review.omitted.get('loop', 'not examined')}"
        return
    share = review.loop.pcc_voltage / peak_voltage(review.scenario)
    yield "Linearised at", f"a PCC voltage of {100 * share:.1f} %"
    yield "Largest pole radius", f"{review.loop.radius:.6g}"
    if modes := review.loop.modes():
        worst = min(modes, key=lambda mode: mode.damping_ratio)
        place = f"{shown(worst.frequency_hz, 'Hz')} in dq"
        yield "Least damped mode", f"damping ratio {worst.damping_ratio:.3g} at {place}"
    if margins := review.margins:
        up, down = (
            "over 40 dB" if level is None else f"{level:.1f} dB"
            for level in (margins.gain_margin_db, margins.gain_reduction_margin_db)
        )
        yield "Gain margin", f"{up} up, {down} down"
        turn = margins.phase_margin_deg
        yield "Phase margin", f"{180 if turn is None else turn:.0f} deg"
        yield "Modulus margin", f"{margins.modulus_margin:.2f}"


def _limit(review: DesignFindings) -> Iterator[Row]:
    limit = review.limit
    if limit is None:
        yield "Stable range", f"not searched: {review.omitted['grid_inductance']}"
        return
    method = "the poles" if limit.locus else "switched runs"
    yield "Searched", f"{_ranges([limit.searched])}, by {method}"
    yield "Stable", _ranges(limit.stable_ranges)
    trials = limit.trials
    if not limit.locus:  # of the search, only the runs next to the limit
        inside = [trial for trial in trials if trial.inductance_h <= (limit.largest or -1)]
        trials = trials[max(len(inside) - 1, 0) : len(inside) + 1]
    for trial in trials:
        yield f"Run behind {shown(trial.inductance_h, 'H')}", trial.outcome


def _prediction(review: DesignFindings) -> Iterator[Row]:
    if errors := review.prediction_error:
        for name, curve in errors.curves.items():
            low, high = (shown(curve[end], errors.unit) for end in (0, -1))
            yield f"{name} believed 0.5, 1.5 times", f"{low}, {high} in the {errors.signal}"
