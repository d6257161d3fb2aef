"""How finely a run is recorded, within a fixed amount of memory."""

import math

from lclsim.analysis import measurement_spans
from lclsim.scenario import Scenario
from pycontrollers.master import Sampling, Timing
from pycontrollers.quantities import format_quantity

__all__ = ["plan_sampling"]

# A row takes about 170 bytes.
TRACE_ROWS = 250_000
DETAIL_ROWS = 500_000
ROWS_PER_CARRIER_PERIOD = 20
ROWS_PER_SWITCH_STATE = 4


def plan_sampling(
    scenario: Scenario, timing: Timing, for_files: bool
) -> tuple[Sampling, list[str]]:
    """Return what to record, and warnings if that is coarser than one would expect."""
    sample_time = timing.sample_time
    fine = sample_time / _rows_per_sample(timing)
    spans = tuple(measurement_spans(scenario))
    measured = sum(end - start for start, end in spans)
    detail_step = _affordable(fine, sample_time, measured / DETAIL_ROWS)
    wanted = fine if for_files else sample_time
    step = scenario.output.step or _affordable(wanted, sample_time, scenario.duration / TRACE_ROWS)

    warnings = []
    if for_files and scenario.output.step is None and step > 2.5 * fine:
        warnings.append(
            f"the waveform files have a row every {format_quantity(step, 's')}, which aliases the "
            "switching ripple (the metrics do not); set output.step, or shorten the run"
        )
    if detail_step > 2.5 * fine:
        warnings.append(
            f"the metrics use a row every {format_quantity(detail_step, 's')}, which may alias "
            "the switching ripple; measure fewer or shorter windows"
        )
    return Sampling(step, spans, detail_step), warnings


def _rows_per_sample(timing: Timing) -> int:
    if timing.modulated and not timing.averaged:
        return max(
            1, math.ceil(ROWS_PER_CARRIER_PERIOD * timing.carrier * timing.sample_time - 1e-6)
        )
    return ROWS_PER_SWITCH_STATE


def _affordable(wanted: float, sample_time: float, shortest: float) -> float:
    """Return `wanted`, or else the next step from `shortest` up that fits the samples."""
    if wanted >= shortest:
        return wanted
    if shortest <= sample_time:
        return sample_time / math.floor(sample_time / shortest)
    return sample_time * math.ceil(shortest / sample_time)
