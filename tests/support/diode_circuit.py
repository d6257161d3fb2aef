"""A blocked bridge behind an LCL filter, by small time steps that know no conduction states."""

import math

import numpy as np


def blocked_bridge(scenario, start, duration, step=2e-7):
    """Return i_conv and v_dc after `duration`, from the row `start` of a run's waveforms.

    Each step gives the legs the potentials between the rails that leave the least current.
    """
    lcl, link, grid = scenario.filter, scenario.converter.dc_link, scenario.grid
    i1, vc, i2 = ([start[f"{n}_{p}"] for p in "abc"] for n in ("i_conv", "v_cap", "i_grid"))
    v_dc, peak, phases = start["v_dc"], math.sqrt(2 / 3) * grid.voltage, range(3)
    for n in range(round(duration / step)):
        angle = math.tau * grid.frequency * (start["t"] + (n + 0.5) * step)
        vc = [vc[k] + step / 2 * (i1[k] - i2[k]) / lcl.C for k in phases]
        node = [vc[k] + lcl.Rc * (i1[k] - i2[k]) for k in phases]
        stopping = [node[k] + (lcl.R1 - lcl.L1 / step) * i1[k] for k in phases]
        low, high = min(stopping), max(stopping)
        # The star point at which the clipped potentials have it as their mean.
        star = min(max((v_dc - low - high) / 2, v_dc / 3), 2 * v_dc / 3)
        star = star if high - low > v_dc else (v_dc - low - high) / 2
        legs = [min(max(v + star, 0), v_dc) for v in stopping]
        new = [step / lcl.L1 * (legs[k] - star - stopping[k]) for k in phases]
        charge = sum(abs(i1[k]) + abs(new[k]) for k in phases) / 4 + link.source_current
        v_dc = max(0, v_dc + step * (charge - v_dc / link.load_resistance) / link.capacitance)
        source = [peak * math.cos(angle - k * math.tau / 3) for k in phases]
        i2 = [i2[k] + step / lcl.L2 * (node[k] - source[k] - lcl.R2 * i2[k]) for k in phases]
        i1 = new
        vc = [vc[k] + step / 2 * (i1[k] - i2[k]) / lcl.C for k in phases]
    return np.array(i1), v_dc
