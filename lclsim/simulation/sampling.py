"""How finely a run is recorded, within a fixed amount of memory."""

import math

import numpy as np

from lclsim.analysis import measurement_spans
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.waveforms import Waveforms, phase_names
from lclsim.scenario import Scenario
from lclsim.scenario.pulses import has_pulsed_voltage, is_locked, pulses_reach_pcc, unlocked_step
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.plant.inputs import SLOPE_INPUTS, InputTable
from pycontrollers.master import Sampling, Timing
from pycontrollers.master.recording import Ripple
from pycontrollers.quantities import format_quantity

__all__ = ["locked_rows", "plan_sampling", "played_voltage"]

# A row takes about 170 bytes.
TRACE_ROWS = 250_000
DETAIL_ROWS = 500_000
ROWS_PER_CARRIER_PERIOD = 20
ROWS_PER_SWITCH_STATE = 4
_PULSED_ROWS_PER_CYCLE = 1000
_LEAST_DOUBT = 0.02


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
    if has_pulsed_voltage(scenario):
        # Rows that keep their places in the carrier period misjudge the widths of the pulses.
        period = 1 / timing.carrier
        detail_step = unlocked_step(max(fine, measured / DETAIL_ROWS), period)
        wanted = max(min(wanted, 1 / (_PULSED_ROWS_PER_CYCLE * scenario.grid.frequency)), fine)
        shortest = max(wanted, scenario.duration / TRACE_ROWS)
        step = scenario.output.step or unlocked_step(shortest, period)

    warnings = locked_rows(scenario, timing)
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
    conditions = Conditions.of(scenario)
    marks, ripple = tuple(conditions.peak_marks), _ripple(scenario, timing)
    return Sampling(step, spans, detail_step, marks, ripple, conditions.closing_span), warnings


def locked_rows(scenario: Scenario, timing: Timing) -> list[str]:
    """Return a warning if the scenario's own rows misread a pulsed voltage."""
    step = scenario.output.step
    if not (step and has_pulsed_voltage(scenario) and is_locked(step, 1 / timing.carrier)):
        return []
    voltage = "v_pcc" if pulses_reach_pcc(scenario) else "v_load while the breaker is open"
    better = format_quantity(unlocked_step(step, 1 / timing.carrier), "s", 6)
    return [
        f"output.step: its rows keep their places in the carrier period, so behind an L filter "
        f"the pulses bias the waveform of {voltage}, and any power computed from it (the metrics "
        f'are not affected); leave the key out, or use "{better}"'
    ]


def played_voltage(inputs: InputTable | None, duration: float) -> Waveforms | None:
    """Return how a recorded source moves from its first value, if the plant has one."""
    if inputs is None or inputs.names != SLOPE_INPUTS:
        return None
    t = np.append(inputs.times, max(duration, inputs.times[-1]))
    phases = np.zeros((3, t.size))
    np.cumsum(inputs.rows.T * np.diff(t), axis=1, out=phases[:, 1:])
    return Waveforms(t, dict(zip(phase_names("v_source"), phases, strict=True)))


def _ripple(scenario: Scenario, timing: Timing) -> Ripple:
    """Return bounds on the currents' ripple, or none where the filter is not known throughout."""
    lcl = scenario.filter
    if scenario.plant or any(s.first.filter != lcl for s in timeline_of(scenario).segments):
        return Ripple()
    surprise = _surprise(scenario, timing.sample_time)
    if not lcl.C:
        return Ripple(1 / (lcl.L1 + lcl.L2), _LEAST_DOUBT, 1.0, surprise)
    omega = math.tau * (timing.carrier if timing.modulated else 0.5 / timing.sample_time)
    branch = abs(complex(lcl.Rc, 1 / (omega * lcl.C)))
    # The capacitor's branch divides the ripple with each inductor, and may resonate with it.
    near, far = (branch / max(omega * L - branch, branch) for L in (lcl.L1, lcl.L2))
    return Ripple(1 / lcl.L1, _LEAST_DOUBT + 2 * near, min(1.5 * far, 0.99), surprise)


def _surprise(scenario: Scenario, T: float) -> float:
    """Return how far voltages that the loop cannot foresee move the converter current in `T`."""
    lcl, converter = scenario.filter, scenario.converter
    link = converter.dc_link
    if link and converter.levels == 3:
        return math.inf  # the neutral point may lie anywhere between the rails
    if link and link.chopper and link.chopper.resistance * link.capacitance * _LEAST_DOUBT < T:
        return math.inf  # the DC voltage does not hold for a sample
    # The source may reverse, late in the last sample or in this one.
    reversal = 2 * math.sqrt(2 / 3) * scenario.grid.voltage
    if not lcl.C:
        # The grid's impedance may take nearly all of the bridge's own steps.
        return (reversal + 4 / 3 * converter.dc_voltage) * T / (lcl.L1 + lcl.L2)
    passed = (0.55 * T * T / lcl.C + lcl.Rc * T) / lcl.L2 if lcl.L2 else math.inf
    return reversal * T / lcl.L1 * min(passed, 2)  # a capacitor may overshoot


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
