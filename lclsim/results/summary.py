"""A result in a few lines of plain text, for the terminal and the top of the report."""

from typing import Literal

from lclsim.analysis.figures import Span, format_metric, format_span
from lclsim.results.fault_report import fault_headline, fault_words
from lclsim.results.findings import Findings, RunFindings
from lclsim.scenario.schema.metric_names import FAULT_METRICS, metric_label

_MAIN = (
    "thd_percent",
    "thd50_percent",
    "p_w",
    "q_var",
    "switching_frequency_hz",
    "negative_sequence_percent",
    "current_amplitude_a",
    "tracking_error_a",
    "peak_current_a",
)
_IN_WINDOWS = ("thd_percent", "p_w", "q_var", "peak_current_a")
_IN_FAULT_WORDS = tuple(FAULT_METRICS)[:5]
_IN_EVENTS = ("rise_time_s", "overshoot_percent", "settling_time_s", "peak_current_a")


def outcome(result: Findings) -> tuple[Literal["good", "bad", "warning", "plain"], str]:
    """Return the answer in one line, and whether it is good."""
    last = result.measurement.windows[""]
    missed = [verdict.title for verdict in last.verdicts if verdict.passed is False]
    if not isinstance(result, RunFindings):
        met = [verdict.title for verdict in last.verdicts if verdict.passed]
        if missed:
            return "bad", f"Exceeds the current limits of {' and '.join(missed)}"
        if met:
            return "good", f"Within the current limits of {' and '.join(met)}"
        return "plain", "No verdict against the grid codes"

    blocked, trip = result.metrics.get("blocked"), result.trip
    if result.divergence:
        state = f"Diverged: {result.divergence}"
    elif blocked:
        state = "Blocked: the gates are off"
    elif result.stable is None:
        state = f"Cannot tell whether it is stable: {result.why_missing('stable')}"
    else:
        state = "Stable" if result.stable else f"Unstable: {result.figures['stable'].band}"
    if result.on_target is False and result.stable is not False and not blocked:
        state += ", but" if result.stable else "; it is"
        state += f" off target: {result.figures['on_target'].band}"
    doubts = _faults_in_windows(result)
    if missed and result.stable:
        doubts.insert(0, f"exceeds the current limits of {' and '.join(missed)}")
    fault, slips = fault_words(result), result.metrics.get("pole_slips")
    if slips:
        poles = "a pole" if slips == 1 else f"{slips:.0f} poles, the first"
        first = format_metric("pole_slip_time_s", result.metrics["pole_slip_time_s"])
        slipped = f"Lost synchronism: slipped {poles} at {first}"
        state = f"{slipped}{f', with {fault}' if fault else ''}; {state[0].lower()}{state[1:]}"
    elif fault and trip and result.metrics.get("rode_through") == 0:
        trip += f", so it did not ride through {fault}"
    elif fault and result.divergence:
        state += f", after {fault}"
    elif fault and not trip:
        when = "afterwards " if "fault_duration_s" in result.metrics else ""
        state = f"{fault_headline(result, fault)}; {when}{state[0].lower()}{state[1:]}"
    if trip:  # what the last cycles of a blocked bridge miss follows from it
        doubts = [] if blocked else [f"afterwards {state[0].lower()}{state[1:]}", *doubts]
        state = trip[0].upper() + trip[1:]
    state = "; ".join([state, *doubts])
    total, failed = len(result.checks), sum(not check.passed for check in result.checks)
    if failed:
        state += (
            f"; {failed} of {total} expectations not met" if total > 1 else "; expectation not met"
        )
    elif total:
        state += f"; all {total} expectations met" if total > 1 else "; expectation met"
    if slips and not {"pole_slips", "pole_slip_time_s"} & set(result.scenario.expect):
        return "bad", state
    if not result.passed or (trip and not {"tripped", "trip_time_s"} & set(result.scenario.expect)):
        return "bad", state
    is_good = result.stable and result.on_target is not False and not doubts and not trip
    is_good = is_good and result.metrics.get("rode_through") != 0 and not slips
    return ("good" if is_good else "warning"), state


def _faults_in_windows(result: RunFindings) -> list[str]:
    windows, faults = list(result.conditions.settings.windows), []
    for words, flags in (
        ("unstable", ["stable"]),
        ("off target", ["on_target"]),
        ("beyond a grid code", ["ieee519_pass", "ieee1547_pass"]),
    ):
        failed = [w for w in windows if any(result.metrics.get(f"{w}.{f}") == 0 for f in flags)]
        if failed and result.stable is not False:
            faults.append(f"{words} in {', '.join(failed[:3])}{' and more' * (len(failed) > 3)}")
        windows = [window for window in windows if window not in failed]
    return faults


def main_metrics(result: Findings) -> list[str]:
    """Name the metrics to show first: the usual ones, and those that matter in this case."""
    names, metrics = list(_MAIN), result.metrics
    if not isinstance(result, RunFindings) or metrics.get("pcc_voltage_thd_percent", 0.0) > 0.5:
        names.append("pcc_voltage_thd_percent")
    if not isinstance(result, RunFindings):
        names += ["pcc_voltage_v", "frequency_hz"]
    elif result.scenario.breaker:
        names += ["capacitor_voltage_v", "capacitor_voltage_thd_percent", "breaker_close_time_s"]
        names += ["load_voltage_v", "load_frequency_hz"]
    if metrics.get("dc_ripple_v"):
        names += ["dc_voltage_v", "dc_ripple_v"]
    names += ["neutral_point_ripple_v", "conduction_loss_w", "switching_loss_w"]
    names.append("efficiency_percent")
    return [name for name in names if name in metrics]


def summary(result: Findings) -> str:
    """Return the outcome, the main metrics with window and band, grid codes and checks."""
    last = result.measurement.windows[""]
    lines = [result.name, outcome(result)[1], ""]
    if columns := result.recording.columns:
        lines += ["Columns:", *(f"  {name}: {text}" for name, text in columns.items()), ""]
    span = last.cycles.span if last.cycles else None
    if last.cycles:
        cycles = f"{last.cycles.count} cycles of {last.cycles.frequency:.5g} Hz"
        lines.append(f"From {format_span(last.cycles.span)} ({cycles}):")
    lines += _table(result, main_metrics(result), span)
    if "thd_percent" not in result.metrics and not result.divergence:
        lines.append(f"  No THD: {result.why_missing('thd_percent')}")
    lines += [f"  {verdict.title}: {verdict.summary()}" for verdict in last.verdicts]
    if bases := dict.fromkeys(verdict.base for verdict in last.verdicts):
        lines.append(f"  Limits are in per cent of {' and '.join(bases)}")

    if fault := fault_words(result):
        names = [n for n in FAULT_METRICS if n in result.metrics and n not in _IN_FAULT_WORDS]
        lines += ["", f"In {fault}:", *_table(result, names, None)]

    windows = result.conditions.settings.windows
    parts = [(n, format_span((w.start, w.end)), _IN_WINDOWS) for n, w in windows.items()]
    parts += [
        (e.change.name, f"at {e.change.at:g} s", _IN_EVENTS) for e in result.measurement.events
    ]
    lines += [""] * bool(parts)
    lines += [f"{name}, {when}: {_in_a_line(result, name, names)}" for name, when, names in parts]
    if isinstance(result, RunFindings) and result.checks:
        lines.append("")
        lines += [f"{'ok    ' if check.passed else 'FAILED'} {check}" for check in result.checks]
    # Slips in the scenario are shown before the run.
    shown = result.scenario.warnings() if isinstance(result, RunFindings) else ()
    if warnings := [f"warning: {text}" for text in result.warnings if text not in shown]:
        lines += ["", *warnings]
    # A name from a file must not send control codes to the terminal.
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def _table(result: Findings, names: list[str], span: Span | None) -> list[str]:
    """Return a line for each metric, with its window unless that is `span` or the fault's."""
    rows = []
    for name in names:
        value, window, band = result.figures[name]
        is_known = window == span or name in FAULT_METRICS
        note = band if is_known else f"{band}, {format_span(window)}"
        rows.append((metric_label(name), format_metric(name, value), note))
    widths = [max((len(row[column]) for row in rows), default=0) for column in (0, 1)]
    return [f"  {label:{widths[0]}}  {value:>{widths[1]}}  {note}" for label, value, note in rows]


def _in_a_line(result: Findings, prefix: str, names: tuple[str, ...]) -> str:
    texts = []
    for name in (f"{prefix}.{name}" for name in names):
        label = metric_label(name)
        label = label if label.isupper() else label.lower()
        if name in result.metrics:
            texts.append(f"{label} {format_metric(name, result.metrics[name])}")
        elif name.endswith((".settling_time_s", ".thd_percent")):
            texts.append(f"no {label} ({result.why_missing(name)})")
    return ", ".join(texts)
