"""What to expect of a built-in controller's grid support in a scenario."""

import math
from collections.abc import Iterator

from lclsim.scenario import Scenario
from lclsim.scenario.network import series_inductances
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.scale import nominal
from pycontrollers.controllers import BUILT_IN, ControllerSettings
from pycontrollers.controllers._support import SECTIONS

__all__ = ["support_warnings"]

# Of k times the grid's reactance in per unit, which is the gain of the loop that the grid closes.
_HIGHEST_LOOP_GAIN = 1.25


def support_warnings(scenario: Scenario) -> list[str]:
    """Return the warnings for the start and for every state that events bring about."""
    states = (segment.first for segment in timeline_of(scenario).segments)
    return list(dict.fromkeys(warning for now in states for warning in _warnings(now)))


def _warnings(now: Scenario) -> Iterator[str]:
    control, wanted = now.controller, now.reference
    if not isinstance(control, ControllerSettings):
        return
    used = control.support_in_use
    if now.converter.rated_power is None:
        for key in (key for key in used if key in SECTIONS):
            yield (
                f"controller.{key}: its values are shares of the rating, for which the largest "
                "power asked for stands in; give converter.rated_power"
            )
    if control.excitation == "under" and "power_factor" not in used:
        yield "controller.excitation: it has no effect without controller.power_factor"
    if "power_factor" in used and (wanted.q or wanted.i_q):
        yield (
            "controller.power_factor: the reactive reference adds to it, so that the power factor "
            "will be another; set that reference to 0"
        )
    if "frequency_watt" in used and wanted.v_dc is not None:
        yield (
            "controller.frequency_watt: it has no effect while reference.v_dc sets the active "
            "power; give reference.p instead"
        )
    ride = control.ride_through if "ride_through" in used else None
    keys = ["ride_through"] * bool(
        ride and (ride.k if ride.k_negative is None else ride.k_negative)
    )
    for key in keys + ["unbalance"] * ("unbalance" in used):
        yield from _negative_sequence(control, key)
    if ride and not now.plant and (rating := now.converter.rated_power):
        inductance = max(series_inductances(now))
        reactance = math.tau * now.grid.frequency * inductance * rating / now.grid.voltage**2
        if max(ride.k, ride.k_negative or 0) * reactance > _HIGHEST_LOOP_GAIN:
            yield (
                f"controller.ride_through.k: on a grid of {reactance:.2g} per unit the support may "
                f"oscillate above k = {_HIGHEST_LOOP_GAIN / reactance:.2g}; lower k or "
                "ride_through.bandwidth if it does"
            )
        if control.type == "pr_mpc" and reactance > 0.3:
            resonance = nominal(now).resonance_frequency
            if resonance * control.sample_time > 0.12:
                yield (
                    "controller.ride_through: pr_mpc has too little margin for it on so weak a "
                    f"grid; shorten sample_time to {0.08 / resonance * 1e6:.2g} us"
                )


def _negative_sequence(control: ControllerSettings, key: str) -> Iterator[str]:
    if control.negative_sequence != "tracked":
        able = ", ".join(n for n, kind in BUILT_IN.items() if kind.negative_sequence == "tracked")
        does = "only roughly follows" if control.negative_sequence == "rough" else "leaves out"
        yield (
            f"controller.{key}: {control.type} {does} the negative-sequence current that an "
            f"unbalanced voltage asks for; these track it: {able}"
        )
    elif control.pll == "srf":
        yield (
            f"controller.{key}: an unbalanced voltage makes the srf PLL's angle ripple, which "
            "distorts the current; use pll: dsogi"
        )
