"""The design step of `passive_lq`, against SciPy and against what passivity means."""

import math

import numpy as np
import pytest
from scipy.linalg import expm, solve_discrete_are
from support.plants import FAR_PLANTS, PLANTS

from pycontrollers.controllers import BUILT_IN, Nominal

PassiveLq = BUILT_IN["passive_lq"]
BENCHMARK = {"L1": 3.5e-3, "R1": 0.1, "C": 10e-6, "Rc": 0.5, "L2": 2.3e-3, "R2": 0.1}
T, OMEGA = 50e-6, math.tau * 50


def plant(**changes):
    values = {"grid_voltage": 400, "grid_frequency": 50, "dc_voltage": 700, "rated_power": 10e3}
    return Nominal(**BENCHMARK | values | changes)


def circuit(n):
    """The slopes of [i_conv, v_cap, i_grid, u, v_pcc], with both voltages held."""
    a = np.zeros((5, 5))
    a[0] = np.array([-n.R1 - n.Rc, -1, n.Rc, 1, 0]) / n.L1
    a[1] = np.array([1, 0, -1, 0, 0]) / n.C
    a[2] = np.array([n.Rc, 1, -n.R2 - n.Rc, 0, -1]) / n.L2
    return a


def delayed(transition, gain, delay):
    """The system whose further states are the pending commands, latest first."""
    size = len(gain)
    whole = np.zeros((size + delay, size + delay + 1))  # the last column is the input's
    whole[:size, :size] = transition
    whole[:size, size + delay - 1 if delay else -1] = gain
    for k in range(delay):
        whole[size + k, size + k - 1 if k else -1] = 1
    return whole[:, :-1], whole[:, -1:]


def lq(a, b, weights, effort):
    q = np.diag([*weights, *[0] * (len(a) - len(weights))])
    cost = solve_discrete_are(a, b, q / effort, np.eye(1))
    return np.linalg.solve(1 + b.T @ cost @ b, b.T @ cost @ a)[0]


def gain_of(design, delay):
    return np.array(design["gain"]["filter"] + design["gain"]["commands"][:delay])


def tanks_of(design):
    return design["tanks"]["each"][: design["tanks"]["count"]]


def response(n, k, omega):
    """G and Y, from the closed loop's state-space form."""
    slopes = circuit(n)
    held = expm(slopes * T)
    a, b = delayed(held[:3, :3], held[:3, 3], n.delay)
    z = np.exp(1j * omega * T)
    G = np.linalg.solve(z * np.eye(len(a)) - a + b * k, b)[2, 0]
    forced = np.linalg.solve(1j * omega * np.eye(3) - slopes[:3, :3], slopes[:3, 4])
    return G, G * (k[:3] @ forced) - forced[2]


@pytest.mark.parametrize("delay", [0, 1, 2])
@pytest.mark.parametrize("name", ["falkowski2020", "gupta2022", "wind_2mw", "aircraft_400hz"])
def test_the_gain_is_scipys_with_the_capacitor_voltage_fed_forward(name, delay):
    case = (PLANTS | FAR_PLANTS)[name]
    step = case.modulated_sample_time
    design = PassiveLq(sample_time=step).derived(case.nominal(delay=delay))
    n = case.nominal(L2=max(case.filter["L2"], case.filter["L1"] / 3))
    held = expm(circuit(n) * step)
    system = delayed(held[:3, :3], held[:3, 3], delay)
    k = lq(*system, [n.L1, 4 * n.C, 3 * n.L2], 12 * step**2 / n.L1)
    k[1] -= 0.65 * (1 + k[1] + k[3:].sum())
    assert gain_of(design, delay) == pytest.approx(k, rel=1e-5)


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_the_gain_of_an_l_filter_is_scipys(delay):
    L, R = 5.8e-3, 0.2
    design = PassiveLq(measured_share=0).derived(plant(C=0, delay=delay))
    keep = math.exp(-R * T / L)
    k = lq(*delayed([[keep]], [(1 - keep) / R], delay), [L], 12 * T**2 / L)
    assert gain_of(design, delay) == pytest.approx([0, 0, *k], rel=1e-6)


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_the_feedforward_inverts_the_closed_loop(delay):
    n = plant(delay=delay)
    design = PassiveLq().derived(n)
    G, Y = response(n, gain_of(design, delay), OMEGA)
    assert (design["forward"], design["per_volt"]) == pytest.approx((1 / G, Y / G), rel=1e-9)


@pytest.mark.parametrize(("L1", "C"), [(1, 1), (0.7, 0.7), (0.7, 1.3), (1.3, 0.7), (1.3, 1.3)])
def test_the_impedance_is_passive_through_every_resonator(L1, C):
    design = PassiveLq().derived(plant())
    true, k = plant(L1=L1 * BENCHMARK["L1"], C=C * BENCHMARK["C"]), gain_of(design, 1)
    tanks = tanks_of(design)
    gains, poles = (np.array([tank[name] for tank in tanks]) for name in ("gain", "pole"))
    gains[0] *= design["per_volt"]
    assert len(tanks) == 30 and all(tank["rate"] > 0 for tank in tanks)
    for tank in tanks[1:]:
        for offset in tank["leak"] * np.array([-30, -5, -2, -1, 0, 1, 2, 5, 30]):
            omega = tank["order"] * OMEGA + offset
            G, Y = response(true, k, omega)
            impedance = (1 + G * np.sum(gains / (np.exp(1j * omega * T) - poles))) / Y
            assert impedance.real > 0
            assert offset or abs(impedance * Y) > 3


def test_an_order_gets_its_usual_sequence_and_a_triplen_both():
    settings = PassiveLq(harmonics=[5, 7, 15, 11], both_sequences_up_to=5)
    orders = [tank["order"] for tank in tanks_of(settings.derived(plant()))]
    assert orders == [1, -1, -5, 5, 7, -15, 15, -11]


def test_an_order_that_cannot_be_passive_is_left_out_by_name():
    settings = PassiveLq(harmonics=[5, 49], sample_time=140e-6)
    (warning,) = settings.warnings(plant())
    assert "order 49 " in warning
    assert tanks_of(settings.derived(plant()))[-1]["gain"] == 0
    with pytest.raises(ValueError, match="twice"):
        PassiveLq(harmonics=[5, 5])


@pytest.mark.parametrize(("delay", "fewest"), [(0, 5), (1, 5), (2, 10)])
def test_too_few_samples_in_a_period_of_the_resonance_are_warned_of(delay, fewest):
    n = plant(delay=delay)
    longest = 1 / (fewest * n.resonance_frequency)
    assert not PassiveLq(sample_time=0.99 * longest).warnings(n)
    (warning,) = PassiveLq(sample_time=1.01 * longest).warnings(n)
    assert f"needs {fewest} samples" in warning


def test_a_missing_or_tiny_rating_gives_a_moderate_rate():
    rates = [PassiveLq().derived(plant(rated_power=x))["fundamental_rate"] for x in (None, 1, 1e9)]
    assert rates == pytest.approx([160, 400, 100])
