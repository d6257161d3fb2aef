"""Each kernel against its page's equations, written out plainly and fed the same measurements.

The kernels take short cuts: one prediction for all candidates, no search, no trigonometry. Here
every candidate is predicted and costed, and the commands must be the same.
"""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import expm
from scipy.signal import lfilter
from support.papers import experiment

import lclsim

AXES = np.exp(2j * np.pi / 3 * np.arange(3))
VECTORS = 2 / 3 * ((np.arange(8)[:, None] >> np.arange(3)) & 1) @ AXES


def recorded(name, changes=()):
    """Return a short run's time, filter states, PCC voltage, reference and bridge voltage."""
    scenario = experiment(name, {"duration": 0.04, **dict(changes)})
    w = lclsim.run(scenario).waveforms
    assert w.step == pytest.approx(scenario.controller.sample_time)
    vectors = [w.space_vector(name) for name in ("i_conv", "v_cap", "i_grid", "v_pcc")]
    bridge = w.space_vector("leg") * w["v_dc"]
    return [x[:-1] for x in (w.t, *vectors, w["i_ref_alpha"] + 1j * w["i_ref_beta"], bridge)]


def assert_cheapest_was_applied(costs, candidates, bridge):
    """`costs` has a row for each sample; the choice acts from the next one."""
    chosen = np.abs(bridge[1:, None] - candidates).argmin(axis=1)
    paid = np.take_along_axis(costs[:-1], chosen[:, None], axis=1)[:, 0]
    assert len(set(chosen)) >= 7
    assert paid == pytest.approx(costs[:-1].min(axis=1), rel=1e-7, abs=1e-9)


def discretised(L1, R1, C, Rc, L2, R2, T):
    a = np.zeros((5, 5))
    a[0] = np.array([-R1 - Rc, -1, Rc, 1, 0]) / L1
    a[1] = np.array([1, 0, -1, 0, 0]) / C
    a[2] = np.array([Rc, 1, -R2 - Rc, 0, -1]) / L2
    held = expm(a * T)
    return held[:3, :3], held[:3, 3], held[:3, 4]


@pytest.mark.parametrize("n", [10, 37])
def test_model_free(n):
    _, i1, vc, ig, _, reference, v = recorded("guo2023/model_free_10a", {"controller.window": n})
    T, alpha, beta, psi, Rv = 25e-6, 1 / 2.4e-3, 1 / 60e-6, 1 / 5e-3, 18
    j = np.arange(n + 1)
    c = np.where((j == 0) | (j == n), 1, 2)

    def estimate(x, m, gain):
        x, m = (sliding_window_view(np.pad(y, (n, 0), "edge"), n + 1) for y in (x, m))
        terms = c * ((n - 2 * j) * x + gain * T * j * (n - j) * m)
        return -3 / (n**3 * T) * terms.sum(axis=1, keepdims=True)

    F, D, H = estimate(i1, v, alpha), estimate(vc, i1, beta), estimate(ig, vc, psi)
    i1, vc, ig = i1[:, None], vc[:, None], ig[:, None]
    for u in (v[:, None], 500 * VECTORS):
        i1 = i1 + T * (F + alpha * u)
        vc = vc + T * (D + beta * i1)
        ig = ig + T * (H + psi * (vc + Rv * (i1 - ig)))
    error = reference[:, None] * np.exp(2j * 100 * np.pi * T) - ig
    assert_cheapest_was_applied(abs(error.real) + abs(error.imag), 500 * VECTORS, v)


def test_grid_current_fcs():
    _, i1, vc, ig, vg, reference, v = recorded("guo2023/conventional_10a")
    T, turn = 25e-6, np.exp(1j * 100 * np.pi * 25e-6)
    phi, g, h = discretised(2.4e-3, 0.1, 60e-6, 2, 5e-3, 0.1, T)
    first = phi @ [i1, vc, ig] + np.outer(g, v) + np.outer(h, vg)
    second = (phi @ first + np.outer(h, vg * turn))[..., None] + np.outer(g, 500 * VECTORS)[:, None]
    predicted = second[2] + T / 5e-3 * 18 * (second[0] - first[2][:, None])
    error = reference[:, None] * turn**2 - predicted
    assert_cheapest_was_applied(abs(error.real) + abs(error.imag), 500 * VECTORS, v)


@pytest.mark.parametrize("damping", ["resistor", "power", "off"])
def test_weak_grid_fcs(damping):
    changes = {"controller.damping": damping}
    _, i, v, ig, vg, reference, u = recorded("gupta2022/damped", changes)
    T, L1, R1, omega, wanted = 10e-6, 3e-3, 0.5, 100 * np.pi, 7500 - 1000j
    # The PLL has tests of its own, and the reference shows its angle.
    frame = reference / np.conj(wanted)
    frame /= abs(frame)
    i, v, ig, vg = (x / frame for x in (i, v, ig, vg))

    def low_pass(x, corner, initial=0):
        return initial + lfilter([corner * T], [1, corner * T - 1], x - initial)

    v_a, i_b = low_pass(v, 300, v[0]), low_pass(i, 30)
    v_b = np.r_[abs(vg[0]), low_pass(v[1:], 30, abs(vg[0]))]
    shortfall = wanted - low_pass(1.5 * vg * ig.conj(), 1000)
    i_pq = 2 / 3 * np.conj(0.1 * shortfall + 100 * T * shortfall.cumsum()) / abs(v_b)
    i_damp = {"resistor": -(v - v_a) / 50, "power": -(v - v_a) * np.conj(i_b / v), "off": 0}
    optimum = (L1 / T - R1 - 1j * omega * L1) * (i_pq + i_damp[damping] - i) + v
    costs = abs(optimum[:, None] - 800 * VECTORS / frame[:, None]) ** 2
    assert_cheapest_was_applied(costs, 800 * VECTORS, u)


def test_indirect_mpc():
    changes = {"converter.bridge": "averaged", "grid.inductance": 1e-3, "reference.p": 4980}
    _, _, _, ig, vg, _, applied = recorded("weights2022/placed_weights", changes)
    T, omega, C, L2 = 100e-6, 120 * np.pi, 10e-6, 2.3e-3
    phi, g, h = discretised(3.5e-3, 0, C, 0, L2, 0, T)
    weights, L = np.array([0.1343856, 0.0042031, 1]), np.array([0.85486, 23.8256, 2.18892])
    K, r, limit = g * weights / (g * weights @ g), np.exp(1j * omega * T), 410 / np.sqrt(3)

    x, commands = np.array([ig[0], vg[0], ig[0]]), []
    for i_g, v_g, v_c in zip(ig, vg, applied, strict=True):
        x = phi @ x + g * v_c + h * v_g + L * (i_g - x[2])
        i_ref = 2 / 3 * 4980 * v_g / abs(v_g) ** 2
        v_ref = v_g + 1j * omega * L2 * i_ref
        target = r**2 * np.array([i_ref + 1j * omega * C * v_ref, v_ref, i_ref])
        command = K @ (target - phi @ x - h * r * v_g)
        commands.append(command * min(1, limit / abs(command)))
    assert abs(applied).max() == pytest.approx(limit)
    assert applied[1:] == pytest.approx(commands[:-1], abs=0.01)
