"""The names of the metrics, with their labels and units."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

HIGHEST_ORDER = 50

_ORDERS = {f"harmonic_{order}_percent": order for order in range(2, HIGHEST_ORDER + 1)}

_DEVICES = {
    "transistor": "a transistor",
    "diode": "a diode",
    "inner_transistor": "an inner transistor",
    "inner_diode": "an inner diode",
    "clamp_diode": "a clamping diode",
}
LOSS_METRICS = {
    "conduction_loss_w": "Conduction loss",
    "switching_loss_w": "Switching loss",
    "efficiency_percent": "Efficiency of the bridge",
    **{
        f"{kind}_{cause}_loss_w": f"{cause.capitalize()} loss of {words}"
        for kind, words in _DEVICES.items()
        for cause in ("conduction", "switching")
    },
}

# Measured over the last cycles, and as `<window>.<name>` over each named window.
WINDOW_METRICS = {
    "stable": "Stable",
    "on_target": "On target",
    "blocked": "Bridge blocked",
    "thd_percent": "THD",
    "thd50_percent": "THD, orders 2 to 50",
    "p_w": "Active power",
    "q_var": "Reactive power",
    "switching_frequency_hz": "Switching frequency",
    "negative_sequence_percent": "Negative-sequence current",
    "current_amplitude_a": "Current amplitude",
    "tracking_error_a": "Tracking error",
    "tracking_error_percent": "Tracking error, relative",
    "peak_current_a": "Peak grid current",
    "peak_converter_current_a": "Peak converter current",
    "steady_peak_current_a": "Peak grid current, last cycles",
    "thd_group_percent": "THD of harmonic groups",
    "thd_subgroup_percent": "THD of harmonic subgroups",
    "tdd_percent": "Total demand distortion",
    "trd_percent": "Total rated-current distortion",
    "ieee519_pass": "Meets IEEE 519",
    "ieee519_ratio": "IEEE 519, worst share of a limit",
    "ieee1547_pass": "Meets IEEE 1547",
    "ieee1547_ratio": "IEEE 1547, worst share of a limit",
    "oscillation_percent": "Oscillation",
    "target_error_percent": "Distance from the references",
    "frequency_hz": "Fundamental frequency",
    "current_rms_a": "RMS current",
    "dc_current_a": "DC current",
    "zero_sequence_percent": "Zero-sequence current",
    "i_d_a": "d-axis current",
    "i_q_a": "q-axis current",
    "converter_current_thd_percent": "Converter current THD",
    "power_factor": "Power factor",
    "p_ripple_w": "Active power ripple",
    "q_ripple_var": "Reactive power ripple",
    "p_double_frequency_w": "Active power at twice the frequency",
    "q_double_frequency_var": "Reactive power at twice the frequency",
    "pcc_voltage_v": "PCC voltage amplitude",
    "pcc_voltage_thd_percent": "PCC voltage THD",
    "pcc_voltage_thd50_percent": "PCC voltage THD, orders 2 to 50",
    "pcc_negative_sequence_percent": "Negative-sequence PCC voltage",
    "capacitor_voltage_v": "Capacitor voltage amplitude",
    "capacitor_voltage_thd_percent": "Capacitor voltage THD",
    "load_voltage_v": "Load-side voltage amplitude",
    "load_voltage_thd_percent": "Load-side voltage THD",
    "load_frequency_hz": "Load-side frequency",
    "dc_voltage_v": "DC voltage",
    "dc_ripple_v": "DC voltage ripple",
    "neutral_point_ripple_v": "Neutral-point ripple",
    "neutral_point_offset_v": "Neutral-point offset",
    **LOSS_METRICS,
    **{name: f"Harmonic {order}" for name, order in _ORDERS.items()},
}
# Of the deepest sag or swell in a run.
FAULT_METRICS = {
    "rode_through": "Rode through",
    "fault_start_s": "Start of the fault",
    "fault_duration_s": "Duration of the fault",
    "fault_voltage_percent": "Voltage in the fault",
    "fault_negative_voltage_percent": "Negative-sequence voltage in the fault",
    "fault_active_current_a": "Active current in the fault",
    "fault_reactive_current_a": "Added reactive current",
    "fault_negative_reactive_current_a": "Negative-sequence reactive current",
    "fault_k": "k-factor obtained",
    "fault_rise_time_s": "Rise time of the reactive current",
    "fault_settling_time_s": "Settling time of the reactive current",
    "fault_peak_current_a": "Peak grid current in the fault",
    "fault_recovery_time_s": "Recovery time of the active power",
}
RUN_METRICS = {
    "diverged": "Diverged",
    "divergence_time_s": "Time of divergence",
    "tripped": "Tripped",
    "trip_time_s": "Time of the trip",
    "pole_slips": "Pole slips",
    "pole_slip_time_s": "Time of the first pole slip",
    "breaker_close_time_s": "Breaker closes at",
    "breaker_peak_current_a": "Peak current on closing",
    **FAULT_METRICS,
}
# Measured as `event1.<name>` for the first event in the file, and so on.
EVENT_METRICS = {
    "rise_time_s": "Rise time",
    "response_time_s": "Response time",
    "overshoot_percent": "Overshoot",
    "settling_time_s": "Settling time",
    "recovery_time_s": "Recovery time",
    "peak_current_a": "Peak grid current",
    "peak_converter_current_a": "Peak converter current",
    "min_capacitor_voltage_v": "Lowest capacitor voltage",
    "dc_deviation_v": "DC voltage deviation",
}
EVENT_PREFIX = re.compile(r"event\d+")

_LABELS = WINDOW_METRICS | RUN_METRICS | EVENT_METRICS
_UNITS = {"percent": "%", "w": "W", "var": "var", "hz": "Hz", "a": "A", "v": "V", "s": "s"}


def metric_label(name: str) -> str:
    """Return the words for a metric, without its window or event."""
    return _LABELS.get(name.rpartition(".")[2], name)


def metric_unit(name: str) -> str:
    """Return the unit that ends a metric's name; empty for ratios and yes-or-no metrics."""
    return _UNITS.get(name.rpartition("_")[2], "")


def is_flag(name: str) -> bool:
    """Tell whether a metric is a yes (1) or a no (0)."""
    return name.rpartition(".")[2] in (
        "stable",
        "on_target",
        "diverged",
        "tripped",
        "rode_through",
        "blocked",
        "ieee519_pass",
        "ieee1547_pass",
    )


def harmonic_order(name: str) -> int | None:
    """Return the order in a name such as ``harmonic_5_percent``."""
    return _ORDERS.get(name.rpartition(".")[2])


def metric_problem(name: str, windows: Iterable[str] = (), events: int = 0) -> str | None:
    """Say why a run with these windows and so many events has no such metric, if it has none."""
    prefix, _, last = name.rpartition(".")
    groups = {
        "": WINDOW_METRICS | RUN_METRICS,
        **dict.fromkeys(windows, WINDOW_METRICS),
        **{f"event{number + 1}": EVENT_METRICS for number in range(events)},
    }
    if prefix not in groups:
        if EVENT_PREFIX.fullmatch(prefix):
            return f"there is no {prefix}: events count from 1 and the scenario has {events}"
        close = get_close_matches(prefix, groups, n=1)
        remedy = f'did you mean "{close[0]}"?' if close else "add it under analysis.windows"
        return f'there is no window "{prefix}"; {remedy}'
    if last in groups[prefix]:
        return None
    if not prefix and last in EVENT_METRICS:
        return f'"{last}" belongs to an event; write "event1.{last}"'
    typed = last.lower()
    close = [known for known in groups[prefix] if known.rpartition("_")[0] == typed]
    close = close or get_close_matches(typed, groups[prefix], n=1, cutoff=0.5)
    if close:
        meant = f"{prefix}.{close[0]}" if prefix else close[0]
        return f'unknown metric "{last}"; did you mean "{meant}"?'
    return f'unknown metric "{last}"; lclsim run --json shows the names'
