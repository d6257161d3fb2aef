"""Whether, when and why the protection blocked the bridge."""

from lclsim.analysis.figures import Figures
from lclsim.analysis.waveforms import Recording
from lclsim.scenario import Scenario
from lclsim.scenario.timeline import scenario_at
from pycontrollers.quantities import format_quantity

# By the plant's trip_cause: the key of the limit, its words and its unit.
_CAUSES = {
    1: ("overcurrent", "overcurrent, i_conv above", "A"),
    2: ("dc_overvoltage", "DC overvoltage, v_dc above", "V"),
    3: ("dc_undervoltage", "DC undervoltage, v_dc below", "V"),
}


def add_trip(figures: Figures, recording: Recording, scenario: Scenario) -> None:
    """Add `tripped` and `trip_time_s`. The plant keeps cause and time of the first trip."""
    run, names = (0.0, recording.end), ("trip_cause", "trip_time")
    parts = [p for p in (recording.trace, *recording.detail) if p.t.size and names[0] in p]
    last = max(parts, key=lambda part: part.t[-1], default=None)
    if last is None or not last["trip_cause"][-1] > 0.5:
        figures.add("tripped", False, run, "no limit was passed" if parts else "no protection")
    elif "trip_time" not in last:  # a user's plant may give the cause alone
        figures.add("tripped", True, run, _reason(last["trip_cause"][-1], scenario))
        figures.omit(["trip_time_s"], "the plant has no output trip_time")
    else:
        cause, time = (float(last[name][-1]) for name in names)
        # An event that causes a trip at once must count, however the plant's clock rounds.
        reason = _reason(cause, scenario_at(scenario, time * (1 + 1e-9)))
        figures.add("tripped", True, run, reason)
        figures.add("trip_time_s", time, run, "first trip, located between the samples")
        if round(cause) == 1:
            _raise_peaks(figures, time, scenario_at(scenario, time * (1 + 1e-9)))
    figures.omit(["trip_time_s"], "the protection did not trip")


def _raise_peaks(figures: Figures, time: float, now: Scenario) -> None:
    """Count the current that caused a trip, which falls again before the plant is next read."""
    limit = getattr(now.converter.protection, "overcurrent", None) or 0.0
    for name, figure in figures.found.items():
        start, end = figure.window
        if name.endswith("peak_converter_current_a") and start <= time <= end:
            figures.found[name] = figure._replace(value=max(figure.value, limit))


def _reason(cause: float, now: Scenario) -> str:
    if round(cause) not in _CAUSES:
        return f"cause {cause:g} of the plant"
    key, words, unit = _CAUSES[round(cause)]
    limit = getattr(now.converter.protection, key, None)
    return f"{words} {format_quantity(limit, unit)}" if limit else words.partition(",")[0]
