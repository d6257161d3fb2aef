"""Whether a converter does its job: a stable loop that delivers what its references ask for."""

from lclsim.execution.jobs import Outcome
from lclsim.scenario import Scenario

__all__ = ["fault_of", "transfer_limit"]


def fault_of(scenario: Scenario, outcome: Outcome, tolerance: float | None) -> str:
    """Say why a run does not count as working; empty if it does.

    Without the test of power, a loop that gives up and idles would pass as stable and clean.
    """
    if not outcome.has_result or outcome.stable is False or outcome.metrics.get("tripped"):
        return outcome.cause or "unstable"
    if outcome.stable is None and "oscillation_percent" in outcome.metrics:
        return outcome.cause  # too near its boundary for the run to tell
    for name in scenario.analysis.windows:
        if outcome.metrics.get(f"{name}.stable") == 0:
            return f"unstable in the window {name}"
    error = outcome.metrics.get("target_error_percent", 0.0)
    if tolerance is not None and error > 100 * tolerance:
        known = outcome.cause.partition("; ")[0].partition("off target")[2]
        return f"misses its references by {error:.3g} % of the rating{known}"
    return ""


def transfer_limit(power: complex, impedance: complex) -> float:
    """Return the least squared line voltage at which an impedance can take `power` from the PCC.

    With ``w = Z conj(S)``, the PCC voltage solves ``V^4 - (E^2 + 2 Re w) V^2 + |w|^2 = 0``. For
    a power in per unit and an impedance of magnitude 1, this is the least short-circuit ratio.
    """
    drop = impedance * power.conjugate()
    return 2 * (abs(drop) - drop.real)
