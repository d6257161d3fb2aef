"""Bringing a controller to a given switching frequency."""

import math
from itertools import product

from lclsim.execution.jobs import Job, Outcome
from lclsim.execution.pool import Pool
from lclsim.scenario import Scenario
from lclsim.scenario.schema.compiled_controller import CompiledSettings

__all__ = ["TOLERANCE", "at_frequency"]

TOLERANCE = 0.05  # of the frequency; a controller beyond it gets a note
_CLOSE_ENOUGH = 0.015
_MOST_ATTEMPTS = 6
# Samples in a switching period: two at the least, and six or seven for most finite-set laws.
_FEWEST, _USUAL, _MOST = 2.0, 6.5, 30.0
# Samples in a grid cycle. With no large prime factor, a run's spectra cost a third as much.
_COUNTS = sorted(
    2**a * 3**b * 5**c * 7**d for a, b, c, d in product(range(2, 20), range(7), range(5), range(3))
)


def at_frequency(pool: Pool, scenario: Scenario, frequency: float) -> Scenario:
    """Return the scenario with the carrier or the sample time that switches nearest to it.

    A modulator is sampled twice a period, unless its controller was given a sample time.
    """
    controller = scenario.controller
    is_given = "sample_time" in controller.model_fields_set
    if controller.modulated:
        carrier = frequency / scenario.converter.switching_share
        sample_time = controller.sample_time if is_given else 0.5 / carrier
        return scenario.with_values(
            {"converter.carrier_frequency": carrier, "controller.sample_time": sample_time}
        )
    if isinstance(controller, CompiledSettings):  # it is not told of another sample time
        return scenario.with_values({"converter.carrier_frequency": None})

    cycle = 1 / scenario.grid.frequency
    periods = frequency * cycle
    allowed = [n for n in _COUNTS if cycle / n > scenario.converter.dead_time]
    counts = [n for n in allowed if _FEWEST * periods <= n <= _MOST * periods] or allowed
    wanted = cycle / controller.sample_time if is_given else _USUAL * periods
    attempts: dict[int, tuple[tuple[bool, float], Scenario]] = {}
    for _ in range(_MOST_ATTEMPTS):
        count = min(counts, key=lambda n: abs(math.log(n / wanted)))
        if count in attempts:
            break
        attempt = scenario.with_values(
            {"converter.carrier_frequency": None, "controller.sample_time": cycle / count}
        )
        (outcome,) = pool.map([Job(attempt)])
        share = _switching_frequency(outcome) / frequency
        attempts[count] = ((outcome.stable is False, abs(share - 1)), attempt)
        if not outcome.has_result or (outcome.stable and abs(share - 1) < _CLOSE_ENOUGH):
            break
        # A loop that has locked up hardly switches, which says little about a working one.
        wanted = count / max(share, 0.5)
    return min(attempts.values(), key=lambda attempt: attempt[0])[1]


def _switching_frequency(outcome: Outcome) -> float:
    return outcome.metrics.get("switching_frequency_hz", 0.0)
