"""The kernels against their laws written out naively: every candidate predicted in full."""

import itertools
import math

import numpy as np
import pytest
from scipy.linalg import expm
from support.kernel_calls import KernelCalls, noisy_operation
from support.plants import PLANTS

from pycontrollers.controllers import BUILT_IN
from pycontrollers.interface import References

OMEGA = 100 * math.pi
STATES = list(itertools.product((0, 1), repeat=3))
PAPER_PR = {"proportional_gain": 10, "resonant_gain": 1000, "voltage_feedforward": False}
PAPER_PR |= {"follow_frequency": False}


def vector(legs, v_dc):
    return 2 / 3 * v_dc * (np.array(legs) @ np.exp(2j * np.pi / 3 * np.arange(3)))


def changes(legs, other):
    return sum(a != b for a, b in zip(legs, other, strict=True))


def calls(kind, nominal, **settings):
    controller = BUILT_IN[kind](**settings)
    return KernelCalls(controller.kernel(), controller.kernel_settings(nominal))


def cheapest(costs, previous):
    return min(costs, key=lambda legs: (round(costs[legs], 7), changes(legs, previous)))


def quasi_pr(T):
    """Geng's difference equation for kp = 10, kr = 1000 and wc = 1."""
    a0 = OMEGA + math.sin(OMEGA * T)
    g, a1 = 1000 * math.sin(OMEGA * T) / a0, -2 * OMEGA * math.cos(OMEGA * T) / a0
    a2 = (OMEGA - math.sin(OMEGA * T)) / a0
    e, q = [0, 0], [0, 0]

    def step(error):
        q.append(g * (error - e[-2]) - a1 * q[-1] - a2 * q[-2])
        e.append(error)
        return 10 * error + q[-1]

    return step


@pytest.mark.parametrize(("delay", "w_sw"), [(0, 0), (1, 0), (1, 2), (2, 0.5)])
def test_multivariable_fcs_chooses_as_the_papers_rectifier_law_does(delay, w_sw):
    nominal, T = PLANTS["falkowski2020"].nominal(delay=delay), 20e-6
    L1, C, L2 = nominal.L1, nominal.C, nominal.L2
    weights = {"grid_current_weight": 26, "capacitor_voltage_weight": 0.8, "feedback_limit": 0.6}
    kernel = calls("multivariable_fcs", nominal, switching_weight=w_sw, **weights)

    def predict(i_c, u_c, i_g, u, e):
        di_c = T / L1 * (u_c - 1j * OMEGA * L1 * i_c - u)
        du_c = T / C * (i_g - 1j * OMEGA * C * u_c - i_c - di_c / 2)
        di_g = T / L2 * (e - 1j * OMEGA * L2 * i_g - u_c - du_c / 2)
        return i_c + di_c, u_c + du_c, i_g + di_g

    history = [(0, 0, 0)] * 2
    for frame, m in noisy_operation(nominal, T, -10, 300):
        e, x = m.v_pcc / frame, (-m.i_conv / frame, m.v_cap / frame, -m.i_grid / frame)
        for legs in history[len(history) - delay :]:
            x = predict(*x, vector(legs, 650) / frame, e)
            frame *= np.exp(1j * OMEGA * T)
        u_c = e - 1j * OMEGA * L2 * 10
        f = 4 * (10 - x[2])
        wanted = np.array([10 - 1j * OMEGA * C * u_c + f * min(1, 0.6 / abs(f)), u_c, 10])
        costs = {
            legs: sum(abs([1, 0.8, 26] * (wanted - predict(*x, vector(legs, 650) / frame, e))) ** 2)
            + w_sw * changes(legs, history[-1])
            for legs in STATES
        }
        history.append(cheapest(costs, history[-1]))
        assert kernel.step(m, References(i_d=-10)) == history[-1]
    assert len(set(history)) >= 5


@pytest.mark.parametrize(("limit", "l_sw"), [(250, 0), (250, 800), (103, 0), (90, 100)])
def test_pr_fcs_chooses_as_the_full_search_does(limit, l_sw):
    nominal, T = PLANTS["geng2023"].nominal(), 50e-6
    L, R, C, Rc = nominal.L1, nominal.R1, nominal.C, nominal.Rc
    settings = {"derivative_weight": 1, "switching_weight": l_sw, "converter_current_limit": limit}
    kernel = calls("pr_fcs", nominal, **PAPER_PR, **settings)
    a = np.zeros((5, 5))
    a[0], a[1], a[2, 3] = np.array([-R - Rc, -1, Rc, 0, 1]) / L, [1 / C, 0, -1 / C, 0, 0], 1
    advance, outer = expm(a * T)[:4], quasi_pr(T)
    assert advance[:2, 4] == pytest.approx([0.0488, 0.0617], abs=1e-4)

    previous, before, expected = (0, 0, 0), None, None
    for frame, m in noisy_operation(nominal, T, 100, 400):
        d = 0 if before is None else (m.i_grid - before) / T
        x = advance @ [m.i_conv, m.v_cap, m.i_grid, d, vector(previous, 500)]
        bias = 0 if expected is None else 0.5 * (expected - m.v_cap)
        before, expected = m.i_grid, x[1]
        x[1] -= bias
        wanted = outer(110 * frame - m.i_grid) * np.exp(2j * OMEGA * T)
        costs, currents = {}, {}
        for legs in STATES:
            i_f, u_c, i_g, _ = advance @ [*x, vector(legs, 500)]
            currents[legs] = abs(i_f)
            if abs(i_f) <= limit:
                slope_error = 1j * OMEGA * C * wanted - (i_f - i_g)
                costs[legs] = abs(wanted - u_c) ** 2 + abs(slope_error) ** 2
                costs[legs] += l_sw * changes(legs, previous) / 6
        previous = cheapest(costs or currents, previous)
        assert kernel.step(m, References(i_d=110)) == previous


def test_pr_mpc_commands_the_repaired_law():
    # So much DC voltage that the open loop never saturates.
    nominal, T, Rv = PLANTS["geng2023"].nominal(dc_voltage=1e5), 50e-6, 8
    L, R, C = nominal.L1, nominal.R1, nominal.C
    kernel = calls("pr_mpc", nominal, virtual_resistance=Rv, **PAPER_PR)
    G, outer = Rv * T / L, quasi_pr(T)
    x1, x2, v, before = None, 0, 0, None
    for frame, m in noisy_operation(nominal, T, 100, 60):
        r = outer(100 * frame - m.i_grid) / frame
        i_f, u_c, i_g = m.i_conv / frame, m.v_cap / frame, m.i_grid / frame
        x1, before = (u_c, i_g) if x1 is None else (x1, before)
        y = u_c + Rv * (i_f - i_g)
        p = (1 - G - 1j * OMEGA * T) * y + G * v + G**2 * r + (T / C - G * R) * i_f
        p = (p - (T / C + 1j * OMEGA * T * Rv) * i_g - Rv * (i_g - before)) / (1 + G**2)
        x1, x2 = x1 + T * x2 + G * v - 1.3 * (x1 - y), x2 - 4000 * (x1 - y)
        v, before = (r - p) / G - L / Rv * x2, i_g
        commanded = vector(kernel.step(m, References(i_d=100)), 1e5)
        assert commanded == pytest.approx(v * frame * np.exp(1.5j * OMEGA * T), abs=1e-4)


def test_pr_commands_the_resonant_law_less_the_damping():
    nominal, T = PLANTS["geng2023"].nominal(), 50e-6
    kernel, outer = calls("pr", nominal, sample_time=T, damping_gain=8, **PAPER_PR), quasi_pr(T)
    for frame, m in noisy_operation(nominal, T, 100, 100):
        u = outer(103 * frame - m.i_grid) - 8 * (m.i_conv - m.i_grid)
        assert vector(kernel.step(m, References(i_d=103)), 500) == pytest.approx(u, abs=1e-5)
