"""A grid that gets weaker each time that a fault is cleared."""

from dataclasses import replace

from lclsim.report.charts import LineChart, Mark
from lclsim.studies.comply.bench import START, TAIL, Bench, Plan, event
from lclsim.studies.comply.findings import Evidence
from lclsim.studies.comply.observation import Observation
from lclsim.studies.comply.schema import GridStrengthTest
from pycontrollers.units import format_quantity


def _steps(test: GridStrengthTest, bench: Bench) -> list[tuple[float, float, float]]:
    """Return when each fault begins, when it is cleared, and when the next begins."""
    fault = test.cycles * bench.period
    each = fault + test.recovery.time + TAIL
    return [(n * each, n * each + fault, (n + 1) * each) for n in range(len(test.ratios))]


def plan(test: GridStrengthTest, bench: Bench) -> Plan:
    steps, events = _steps(test, bench), []
    for (start, cleared, _), ratio in zip(steps, test.ratios, strict=True):
        events.append(event(start, {"fault.applied": True}))
        events.append(event(cleared, {"fault.applied": False, "grid.short_circuit_ratio": ratio}))
    return Plan(
        f"The short-circuit ratio steps to {', '.join(f'{ratio:g}' for ratio in test.ratios)}, "
        f"each time as a fault of {test.phases}{' to ground' if test.ground else ''} that leaves "
        f"{format_quantity(test.residual, '%')} is cleared after {test.cycles:g} cycles.",
        events,
        START + steps[-1][2],
        {"fault": {"phases": test.phases, "ground": test.ground, "residual": test.residual}},
    )


def judge(test: GridStrengthTest, bench: Bench, seen: Observation) -> Evidence:
    spans = [(cleared, end) for _, cleared, end in _steps(test, bench)]
    checks, charts = seen.recovery(test.recovery, spans)
    marks = [Mark(f"SCR {r:g}", x=at) for r, (at, _) in zip(test.ratios, spans, strict=True)]
    return Evidence(checks, [replace(c, marks=marks) for c in charts if isinstance(c, LineChart)])
