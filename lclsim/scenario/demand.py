"""The power that a scenario asks for, which stands in for a missing rating."""

import math

from lclsim.scenario.schema.sections import Sections

__all__ = ["demand"]


def demand(now: Sections, nominal_voltage: float) -> float:
    """Return the apparent power that the references and loads ask for, in VA."""
    watt_per_ampere = 1.5 * math.sqrt(2 / 3) * nominal_voltage
    wanted, link = now.reference, now.converter.dc_link
    active = wanted.p if wanted.i_d is None else watt_per_ampere * wanted.i_d
    reactive = wanted.q if wanted.i_q is None else watt_per_ampere * wanted.i_q
    if wanted.v_dc is not None and link is not None:
        active = link.power(wanted.v_dc)
    local = 0.0
    if now.load is not None and now.load.connected:
        omega = math.tau * now.grid.frequency
        phases = zip(*now.load.impedance(now.grid), strict=True)
        local = now.grid.voltage**2 / min(math.hypot(r, omega * each) for r, each in phases)
    return max(math.hypot(active, reactive), local)
