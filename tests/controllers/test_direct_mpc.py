"""`direct_mpc` against full enumeration, and against figures from Soft4PES."""

import itertools
import math

import numpy as np
import pytest
from scipy.linalg import expm, solve_discrete_are
from support.kernel_calls import KernelCalls, noisy_operation

import lclsim
from lclsim.simulation import nominal
from pycontrollers.controllers import BUILT_IN, Nominal
from pycontrollers.interface import References

L_FILTER = {"L1": 8e-3, "R1": 0.17}
LCL_FILTER = {"L1": 3e-3, "R1": 0.1, "C": 10e-6, "Rc": 0.2, "L2": 8e-3, "R2": 0.17}
RATING, V_DC, OMEGA, PEAK = 12470, 750, math.tau * 50, 400 * math.sqrt(2 / 3)
CURRENT = RATING / (1.5 * PEAK)
CLARKE = 2 / 3 * np.exp(1j * math.tau / 3 * np.arange(3))


def scenario(values=(), **controller):
    return lclsim.Scenario.model_validate(
        {
            "duration": 0.5,
            "converter": {"dc_voltage": V_DC, "rated_power": RATING, "levels": 3, "delay": 0},
            "filter": L_FILTER,
            "grid": {"voltage": 400, "frequency": 50},
            "controller": {"type": "direct_mpc"} | controller,
            "reference": {"p": RATING},
        }
    ).with_values(dict(values))


def circuit(f):
    """The matrices of dx/dt = a x + b u + g v_pcc."""
    if "C" not in f:
        return np.array([[-f["R1"] / f["L1"]]]), np.array([1 / f["L1"]]), np.array([-1 / f["L1"]])
    a = np.array([[-f["R1"] - f["Rc"], -1, f["Rc"]], [1, 0, -1], [f["Rc"], 1, -f["R2"] - f["Rc"]]])
    storage = np.array([f["L1"], f["C"], f["L2"]])
    return a / storage[:, None], np.array([1, 0, 0]) / storage, np.array([0, 0, -1]) / storage


@pytest.mark.parametrize(
    ("lcl", "levels", "horizon", "terminal"),
    [(False, 3, 1, False), (False, 3, 3, False), (True, 2, 4, False), (True, 3, 2, True)],
)
def test_the_first_step_is_that_of_full_enumeration(lcl, levels, horizon, terminal):
    f, T, weight = LCL_FILTER if lcl else L_FILTER, 50e-6, 0.004
    a, b, g = circuit(f)
    n = len(b)
    held = expm(T * np.block([[a, b[:, None]], [np.zeros((1, n + 1))]]))
    A, B = held[:n, :n], held[:n, n]
    Q = np.diag([1 / CURRENT**2, 9 / PEAK**2, 25 / CURRENT**2][:n])
    P = solve_discrete_are(A, B[:, None], Q, 1e-16) if terminal else Q
    # The phasors of the steady state: all states but the last, which is given, and the voltage.
    system = 1j * OMEGA * np.eye(n) - a
    unknown = np.linalg.solve(np.c_[system[:, :-1], -b], g * PEAK - system[:, -1] * CURRENT)
    steady, voltage = np.r_[unknown[:-1], CURRENT], unknown[-1]

    plant = Nominal(
        **f, grid_voltage=400, grid_frequency=50, dc_voltage=V_DC, rated_power=RATING, delay=0,
        levels=levels,
    )  # fmt: skip
    settings = BUILT_IN["direct_mpc"](
        sample_time=T, horizon=horizon, switching_weight=weight, terminal_cost=terminal,
        grid_current_weight=25, capacitor_voltage_weight=9, error_limit=1e9, pll="srf",
    )  # fmt: skip
    kernel = KernelCalls(settings.kernel(), settings.kernel_settings(plant))
    positions = (-1, 1) if levels == 2 else (-1, 0, 1)
    plans = np.array(list(itertools.product(positions, repeat=3 * horizon))).reshape(-1, horizon, 3)
    applied, seen = np.full(3, positions[-2]), set()
    for k, (frame, m) in enumerate(noisy_operation(plant, T, CURRENT, 400, noise=0.04)):
        chosen = 2 * np.array(kernel.step(m, References(i_d=CURRENT, i_q=0))) - 1
        moves = np.diff(plans, axis=1, prepend=np.broadcast_to(applied, (len(plans), 1, 3)))
        applied = chosen
        if k < 250 or k % 3:  # an L filter's view of the PCC voltage has yet to settle
            continue
        cost = weight * (moves**2).sum(axis=(1, 2))
        cost[(abs(moves) > 1).any(axis=(1, 2)) & (levels == 3)] = np.inf
        error = np.array([m.i_conv, m.v_cap, m.i_grid][:n]) - steady * frame
        for step in range(horizon):
            turned = voltage * frame * np.exp(1j * OMEGA * T * (step + 0.5))
            error = error @ A.T + np.outer(V_DC / 2 * plans[:, step] @ CLARKE - turned, B)
            cost += ((error.conj() @ (P if step == horizon - 1 else Q)) * error).real.sum(axis=1)
        assert cost[(plans[:, 0] == chosen).all(axis=1)].min() == pytest.approx(cost.min())
        seen.add(tuple(chosen))
    assert len(seen) > 3  # the inputs made it choose


@pytest.mark.parametrize(
    ("horizon", "thd", "frequency"), [(1, 4.43, 593), (2, 4.32, 591), (3, 4.64, 551)]
)
def test_the_figures_of_soft4pes(horizon, thd, frequency):
    metrics = lclsim.run(
        scenario(sample_time=1e-4, horizon=horizon, switching_weight=0.005)
    ).metrics
    assert metrics["thd_percent"] == pytest.approx(thd, rel=0.05)
    assert metrics["switching_frequency_hz"] == pytest.approx(frequency, rel=0.05)


@pytest.mark.parametrize(
    ("values", "horizon", "frequency"),
    [
        ({}, 10, 500),
        ({"filter.L1": 3e-3, "grid.inductance": 5e-3, "converter.delay": 1}, 3, 1000),
        ({"filter": LCL_FILTER, "converter.levels": 2, "converter.delay": 2}, 5, 2500),
    ],
)
def test_the_weight_is_found_for_a_wanted_frequency_and_again_after_an_event(
    values, horizon, frequency
):
    study = {
        "duration": 1.0,
        "events": [{"at": 0.4, "set": {"controller.switching_frequency": 1.4 * frequency}}],
        "analysis.windows": {"first": {"start": 0.2, "end": 0.4}},
    }
    result = lclsim.run(scenario(values | study, horizon=horizon, switching_frequency=frequency))
    assert result.stable and result.on_target
    assert result.metrics["first.switching_frequency_hz"] == pytest.approx(frequency, rel=0.05)
    assert result.metrics["switching_frequency_hz"] == pytest.approx(1.4 * frequency, rel=0.05)


def test_the_search_stops_at_its_bound_and_still_controls():
    values = {"filter": LCL_FILTER, "output.probes": ["nodes", "cut_short"], "duration": 0.3}
    result = lclsim.run(scenario(values, horizon=10, max_nodes=100))
    nodes, cut_short = result.waveforms["probe_nodes"], result.waveforms["probe_cut_short"]
    assert nodes.max() == 100
    assert np.array_equal(cut_short == 1, nodes == 100)
    assert result.stable and result.on_target


@pytest.mark.parametrize("levels", [2, 3])
def test_rounding_does_not_choose_between_plans_of_equal_cost(levels):
    values = {"filter": LCL_FILTER, "converter.levels": levels, "duration": 0.1}
    one = scenario(values, horizon=3)
    other = one.with_values({"grid.voltage": one.grid.voltage * (1 + 1e-14)})
    first, second = (lclsim.run(each).waveforms.phases("leg") for each in (one, other))
    assert np.array_equal(first, second) and np.ptp(first) == 1


def test_the_neutral_point_is_balanced():
    values = {"converter.dc_link": {"capacitance": 1e-3, "source_current": 12e3 / V_DC}}
    values |= {"reference": {"p": 0, "v_dc": V_DC}}
    balanced, left = (
        lclsim.run(
            scenario(values, horizon=1, switching_frequency=500, balancing_gain=gain)
        ).metrics
        for gain in (1, 0)
    )
    assert abs(balanced["neutral_point_offset_v"]) < 0.002 * V_DC
    assert balanced["neutral_point_ripple_v"] < 0.6 * left["neutral_point_ripple_v"]


@pytest.mark.parametrize(
    ("values", "frequency", "cause"),
    [({}, 5000, "may not be reached"), ({"filter": LCL_FILTER}, 500, "too near the filter's")],
)
def test_a_frequency_out_of_reach_is_warned_of(values, frequency, cause):
    study = scenario(values, switching_frequency=frequency)
    assert any(cause in text for text in study.controller.warnings(nominal(study)))
