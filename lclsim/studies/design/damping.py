"""The filter's frequency response, from converter voltage to grid current, however damped."""

import math
from typing import Any

import numpy as np

from lclsim.scenario import Scenario
from lclsim.studies.design.conditions import GridSide
from lclsim.studies.frame.summary import shown

__all__ = ["filter_responses"]


def filter_responses(
    scenario: Scenario, gains: dict[str, float], frequencies: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the response in A/V on the scenario's grid, for each kind of damping by its name.

    `gains` are the controller's settings. If the filter has next to no resistor, the usual one
    of a third of the capacitor's reactance is shown as a proposal.
    """
    lcl, s = scenario.filter, 2j * np.pi * frequencies
    inner = lcl.R1 + s * lcl.L1
    grid = GridSide.of(scenario)
    outer = lcl.R2 + s * lcl.L2 + grid.impedance(frequencies)
    if not lcl.C:
        return {"L filter": 1 / (inner + outer)}

    def response(series: float, parallel: float = math.inf, feedback: Any = 0.0) -> np.ndarray:
        branch = s * lcl.C / (1 + s * lcl.C * series) + 1 / parallel
        return 1 / (inner + outer + (inner + feedback) * outer * branch)

    found = {"Without damping": response(0.0)}
    passive = lcl.Rc
    if lcl.Rc:
        found[f"Passive, Rc = {shown(lcl.Rc, 'ohm')}"] = response(lcl.Rc)
    if behind := lcl.L2 + grid.whole_inductance:
        usual = math.sqrt(lcl.L1 * behind / (lcl.L1 + behind) / lcl.C) / 3
        if passive < usual / 10:
            found[f"Passive, if Rc were {shown(usual, 'ohm')}"] = response(usual)
    if virtual := gains.get("virtual_resistance"):
        found[f"Virtual, {shown(virtual, 'ohm')} in series with C"] = response(passive + virtual)
    if virtual := gains.get("damping_resistance"):
        found[f"Virtual, {shown(virtual, 'ohm')} across C"] = response(passive, parallel=virtual)
    if gain := gains.get("damping_gain"):
        delay = (scenario.converter.delay + 0.5) * scenario.controller.sample_time
        name = f"Virtual, {shown(gain, 'ohm')} on the capacitor current"
        found[name] = response(passive, feedback=gain * np.exp(-s * delay))
        found[f"{name}, were there no delay"] = response(passive, feedback=gain)
    return found
