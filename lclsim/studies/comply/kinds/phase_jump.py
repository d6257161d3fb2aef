"""A jump in the source's angle, and the power with which a voltage source opposes it."""

import cmath
import math

import numpy as np

from lclsim.report.charts import Mark
from lclsim.studies.comply.bench import START, TAIL, Bench, Plan, event
from lclsim.studies.comply.findings import Evidence
from lclsim.studies.comply.observation import Observation, bounded, chart, curve, limit_line
from lclsim.studies.comply.schema import Opposition, PhaseJumpTest
from pycontrollers.units import format_quantity

_WATCHED = 0.1
# In cycles: long enough that the filter's ringing does not count as an answer.
_SMOOTHING = 0.2


def _source(angle: float, phases: str) -> dict[str, float]:
    if phases == "abc":
        return {"grid.phase": angle}
    # A third of phase a's change goes to each sequence; the zero sequence drives no current.
    third = (cmath.exp(1j * angle) - 1) / 3
    return {
        "grid.sag.residual": abs(1 + third),
        "grid.sag.phase_jump": cmath.phase(1 + third),
        "grid.negative_sequence.magnitude": abs(third),
        "grid.negative_sequence.phase": cmath.phase(third),
    }


def plan(test: PhaseJumpTest, bench: Bench) -> Plan:
    which = "All phases of the source jump" if test.phases == "abc" else "Phase a alone jumps"
    words = f"{which} by {format_quantity(test.angle, 'rad')}"
    events = [event(0.0, _source(test.angle, test.phases))]
    if test.duration:
        events.append(event(test.duration, _source(0.0, test.phases)))
        words += f", and back after {format_quantity(test.duration, 's')}"
    return Plan(f"{words}.", events, START + (test.duration or 0) + test.recovery.time + TAIL)


def judge(test: PhaseJumpTest, bench: Bench, seen: Observation) -> Evidence:
    back = seen.recovery(test.recovery, [(test.duration or 0.0, seen.t[-1])])
    if not test.opposition:
        return back
    first = _opposition(test.opposition, -math.copysign(1, test.angle), seen)
    return Evidence(first.checks + back.checks, first.charts + back.charts)


def _opposition(wanted: Opposition, sign: float, seen: Observation) -> Evidence:
    bench, usual = seen.bench, seen.before(seen.power)
    rows = seen.result.recording.finest(START - bench.period, START + _WATCHED)
    power = 1.5 * (rows.space_vector("v_pcc") * rows.space_vector("i_grid").conj()).real
    count = max(round(_SMOOTHING * bench.period / rows.step), 1)
    power, t = (np.convolve(x, np.ones(count) / count, "valid") for x in (power, rows.t - START))
    power /= bench.rated_power
    change = np.where(t > 0, sign * (power - usual), 0.0)
    risen = t[change >= 0.9 * wanted.power]
    how = f"centred mean of the instantaneous power over {_SMOOTHING:g} cycles"
    time, note = (risen[0], how) if risen.size else (None, "it never gets there")
    checks = [
        bounded("Opposing power", "opposition", change.max(), "at least", wanted.power, "%", how),
        bounded("Opposing power: 90 %", "opposition", time, "at most", wanted.time, "s", note),
    ]
    series = [
        curve("instantaneous, smoothed", t, power),
        limit_line("to be reached", [0, t[-1]], [usual + sign * wanted.power] * 2),
    ]
    marks = [Mark("90 %", x=wanted.time)]
    return Evidence(checks, [chart("Power after the jump", "% of the rating", series, marks)])
