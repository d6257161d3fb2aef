"""Whether a converter does its job: a stable loop that delivers what its references ask for."""

import math

from lclsim.execution.jobs import Outcome
from lclsim.scenario import Scenario
from lclsim.simulation import nominal, scenario_at

__all__ = ["fault_of", "transfer_limit"]


def fault_of(scenario: Scenario, outcome: Outcome, tolerance: float | None) -> str:
    """Say why a run does not count as working; empty if it does.

    Without the test of power, a loop that gives up and idles would pass as stable and clean.
    """
    if not outcome.has_result or outcome.stable is False:
        return outcome.cause or "unstable"
    for name in scenario.analysis.windows:
        if outcome.metrics.get(f"{name}.stable") == 0:
            return f"unstable in the window {name}"
    if tolerance is not None and (error := _reference_error(scenario, outcome)) > tolerance:
        return f"misses its references by {100 * error:.3g} % of the rating"
    return ""


def _reference_error(scenario: Scenario, outcome: Outcome) -> float:
    final, rating = scenario_at(scenario, scenario.duration), nominal(scenario).rated_power
    if not rating or getattr(final.controller, "mode", "") == "standalone":
        return 0.0
    wanted, rated_current = final.reference, math.sqrt(2 / 3) * rating / scenario.grid.voltage

    def error(metric: str, reference: float, base: float) -> float:
        return (outcome.metrics.get(metric, reference) - reference) / base

    if wanted.v_dc is not None:
        active = error("dc_voltage_v", wanted.v_dc, wanted.v_dc)
    elif wanted.i_d is not None:
        active = error("i_d_a", wanted.i_d, rated_current)
    else:
        active = error("p_w", wanted.p, rating)
    if wanted.i_q is not None:
        return math.hypot(active, error("i_q_a", wanted.i_q, rated_current))
    return math.hypot(active, error("q_var", wanted.q, rating))


def transfer_limit(power: complex, impedance: complex) -> float:
    """Return the least squared line voltage at which an impedance can take `power` from the PCC.

    With ``w = Z conj(S)``, the PCC voltage solves ``V^4 - (E^2 + 2 Re w) V^2 + |w|^2 = 0``. For
    a power in per unit and an impedance of magnitude 1, this is the least short-circuit ratio.
    """
    drop = impedance * power.conjugate()
    return 2 * (abs(drop) - drop.real)
