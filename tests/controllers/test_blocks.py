import copy
import itertools
import math

import numpy as np
import pytest
from scipy import signal
from scipy.linalg import expm
from support.plants import PLANTS

from pycontrollers import blocks
from pycontrollers.controllers import BUILT_IN
from pycontrollers.errors import SetupError
from pycontrollers.interface import Measurements, References

NOMINAL = PLANTS["falkowski2020"].nominal()
PEAK, T = 398 * math.sqrt(2 / 3), 100e-6
TIME = T * np.arange(5000)
GRID = PEAK * np.exp(2j * np.pi * 50 * TIME)


def test_transforms_keep_amplitude_and_invert():
    phases = 7 * np.cos(0.3 - 2 * np.pi / 3 * np.arange(3))
    vector = blocks.clarke(*(phases + 11))
    assert vector == pytest.approx(7 * np.exp(0.3j))
    assert blocks.inverse_clarke(vector) == pytest.approx(phases)
    assert blocks.park(vector, 0.3) == pytest.approx(7)
    assert blocks.inverse_park(7, 0.3) == pytest.approx(vector)


@pytest.mark.parametrize("angle", np.linspace(0, 6, 7))
def test_modulation_reaches_the_inner_circle_and_shortens_beyond_the_hexagon(angle):
    voltage = 600 / math.sqrt(3) * np.exp(1j * angle)
    duties = blocks.duty_ratios(voltage, 600)
    assert 600 * blocks.clarke(*duties) == pytest.approx(voltage)
    assert max(duties) + min(duties) == pytest.approx(1)
    duties = blocks.duty_ratios(3 * voltage, 600)
    assert (min(duties), max(duties)) == pytest.approx((0, 1))
    assert np.angle(blocks.clarke(*duties) / voltage) == pytest.approx(0, abs=1e-12)


def test_modulation_without_dc_voltage_stays_finite():
    assert blocks.duty_ratios(0, 0) == (0.5, 0.5, 0.5)


@pytest.mark.parametrize("penalty", [0, 3e4, 3e5])
def test_nearest_state_is_that_of_a_full_search(penalty):
    states = list(itertools.product((0, 1), repeat=3))
    voltages = np.random.default_rng(0).normal(0, 250, (100, 2)) @ [1, 1j]
    for voltage, previous in itertools.product(voltages, states):
        costs = {
            legs: abs(voltage - 600 * blocks.clarke(*legs)) ** 2
            + (penalty + 1e-6) * sum(a != b for a, b in zip(legs, previous, strict=True))
            for legs in states
        }
        assert blocks.nearest_state(voltage, 600, previous, penalty) == min(costs, key=costs.get)


def test_filters_are_scipys():
    noise = np.random.default_rng(0).normal(size=300)
    warp = math.pi * 100 / math.tan(math.pi * 100 * T)
    width, centre = math.tau * 30, math.tau * 100
    expected = signal.lfilter(*signal.bilinear([width, 0], [1, width, centre**2], warp), noise)
    band_pass, notch = blocks.BandPass(100, 30, T), blocks.Notch(100, 30, T)
    assert [band_pass.step(x) for x in noise] == pytest.approx(expected)
    assert [notch.step(1j * x) for x in noise] == pytest.approx(1j * (noise - expected))
    low_pass = blocks.LowPass(20, T)
    rise = 1 - np.exp(-math.tau * 20 * TIME[1:100])
    assert [low_pass.step(1.0) for _ in rise] == pytest.approx(rise)


def angle_errors(pll, voltages, true):
    return np.angle(np.exp(1j * np.array([pll.step(v) for v in voltages])) / true)


@pytest.mark.parametrize("kind", ["srf", "dsogi"])
def test_pll_locks_to_another_frequency_and_amplitude(kind):
    pll, voltages = blocks.Pll(NOMINAL, T, kind=kind), 200 * np.exp(1j * (300 * TIME + 2))
    assert abs(angle_errors(pll, voltages, voltages)[-500:]).max() < 1e-4
    assert (pll.frequency, pll.amplitude) == pytest.approx((300 / math.tau, 200), rel=1e-4)
    assert abs(pll.frame) == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("scale", [1, 0.4])
def test_pll_answers_a_phase_jump_as_its_second_order_model(scale):
    voltages = scale * GRID * np.exp(0.02j * (TIME > 0))
    errors = angle_errors(blocks.Pll(NOMINAL, T, kind="srf", damping=0.5), voltages, voltages)
    natural = math.tau * 10
    _, expected = signal.step(([1, 0, 0], [1, natural, natural**2]), T=TIME[:1500])
    assert -errors[1:1501] / 0.02 == pytest.approx(expected, abs=0.01)


def test_only_the_dsogi_ignores_the_negative_sequence():
    voltages = GRID + 0.3 * GRID.conj()
    ripple = {
        kind: abs(angle_errors(blocks.Pll(NOMINAL, T, kind=kind), voltages, GRID)[-500:]).max()
        for kind in ("srf", "dsogi")
    }
    assert ripple["dsogi"] < 1e-4 and ripple["srf"] > 0.03


def test_pll_does_not_start_on_the_angle_of_a_rounding_error():
    assert blocks.Pll(NOMINAL, T).step(-2e-13 + 5e-13j) == 0


def test_pll_survives_a_dead_grid_and_can_be_copied():
    pll = blocks.Pll(NOMINAL, T)
    for _ in range(500):
        pll.step(0)
    twin = copy.deepcopy(pll)
    errors = angle_errors(pll, 1j * GRID, 1j * GRID)
    assert abs(errors[-1]) < 1e-4
    assert np.array_equal(angle_errors(twin, 1j * GRID, 1j * GRID), errors)


def references(wanted, nominal=NOMINAL, scale=1, v_dc=650 + 0 * TIME, **settings):
    follower = blocks.GridFollower(nominal, T, **settings)
    samples = (
        Measurements(0, 0, 0, 0, scale * v, dc, True) for v, dc in zip(GRID, v_dc, strict=True)
    )
    return np.array([follower.step(measured, wanted) for measured in samples])


def test_power_becomes_the_current_that_carries_it():
    current = references(References(p=-3000, q=1000), scale=0.9)[-1]
    assert 1.5 * 0.9 * PEAK * current.conjugate() == pytest.approx(-3000 + 1000j)


@pytest.mark.parametrize(
    ("rated_power", "limit", "expected"), [(5000, None, 15.386), (5000, 9, 9), (None, None, 12.309)]
)
def test_current_is_limited_in_a_sag(rated_power, limit, expected):
    nominal = PLANTS["falkowski2020"].nominal(rated_power=rated_power)
    current = references(References(p=4000), nominal, scale=0.1, current_limit=limit)[-1]
    assert current == pytest.approx(expected, abs=1e-3)


def test_soft_start_ramps_the_reference():
    currents = references(References(i_d=8, i_q=-2), soft_start=0.02)
    assert currents[[99, 199, 400]] == pytest.approx([4 - 1j, 8 - 2j, 8 - 2j])


def test_dc_loop_ignores_double_frequency_ripple_and_does_not_wind_up():
    nominal = PLANTS["falkowski2020"].nominal(dc_capacitance=1e-3)
    ripple = 650 + 20 * np.sin(math.tau * 100 * TIME)
    assert np.ptp(references(References(v_dc=650), nominal, v_dc=ripple)[-500:].real) < 1e-6
    currents = references(References(v_dc=650), nominal, v_dc=np.where(TIME < 0.4, 550, 700)).real
    assert currents[3999] == pytest.approx(-15.386, abs=1e-3)
    assert currents[4300] > -12


def test_the_exact_filter_model_is_scipys():
    n = PLANTS["guo2023"].nominal()
    model = BUILT_IN["indirect_mpc"](sample_time=400e-6).derived(n)["model"]
    a = np.zeros((5, 5))
    a[0] = np.array([-n.R1 - n.Rc, -1, n.Rc, 1, 0]) / n.L1
    a[1] = np.array([1, 0, -1, 0, 0]) / n.C
    a[2] = np.array([n.Rc, 1, -n.R2 - n.Rc, 0, -1]) / n.L2
    found = np.column_stack([model["transition"], model["converter_gain"], model["grid_gain"]])
    assert found == pytest.approx(expm(a * 400e-6)[:3], rel=1e-11)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: blocks.LowPass(-1, T), "bandwidth"),
        (lambda: blocks.Notch(6000, 10, T), "half the sample rate"),
        (lambda: blocks.Pll(NOMINAL, T, kind="fast"), "dsogi"),
        (lambda: blocks.Pll(NOMINAL, 0), "sample_time"),
        (lambda: blocks.GridFollower(NOMINAL, T, limit=3), "limit"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(SetupError, match=cause):
        make()
