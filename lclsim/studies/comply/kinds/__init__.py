"""The kinds of test. Each module has `plan`, which makes the run, and `judge`, which reads it."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from lclsim.studies.comply import schema
from lclsim.studies.comply.bench import Bench, Plan
from lclsim.studies.comply.findings import Evidence
from lclsim.studies.comply.kinds import (
    frequency,
    grid_strength,
    harmonics,
    island,
    phase_jump,
    reactive_current,
    voltage,
)
from lclsim.studies.comply.observation import Observation

if TYPE_CHECKING:
    from lclsim.results.result import Result

__all__ = ["judge", "plan"]

_KINDS: dict[type[schema.Test], ModuleType] = {
    schema.VoltageTest: voltage,
    schema.ReactiveCurrentTest: reactive_current,
    schema.FrequencyTest: frequency,
    schema.PhaseJumpTest: phase_jump,
    schema.HarmonicsTest: harmonics,
    schema.IslandTest: island,
    schema.GridStrengthTest: grid_strength,
}


def plan(test: schema.Test, bench: Bench) -> Plan:
    """Return the run of a test."""
    made: Plan = _KINDS[type(test)].plan(test, bench)
    return made


def judge(test: schema.Test, bench: Bench, result: Result) -> Evidence:
    """Return a test's checks and charts, with those that every test has."""
    seen = Observation(result, test, bench)
    with np.errstate(all="ignore"):  # a diverged run may end in overflow
        peak = seen.peak()
        if result.divergence:
            return Evidence([seen.survival(), *peak.checks], peak.charts)
        own: Evidence = _KINDS[type(test)].judge(test, bench, seen)
    if isinstance(test, schema.HarmonicsTest) and peak.checks[0].passed:
        peak = Evidence([], [])  # it would pass for the margin of a clean current
    checks = [seen.survival(), *own.checks, *seen.synchronism(), *peak.checks, seen.stability()]
    return Evidence([*checks, seen.operating_point()], [*own.charts, *peak.charts])
