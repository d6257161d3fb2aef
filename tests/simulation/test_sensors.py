import numpy as np
import pytest
from scipy import stats
from support.exact_loop import AXES, CASE, FREQUENCY, PEAK, V_DC

from lclsim.simulation import Simulation


def readings(sensors, duration=0.01):
    """Return the controller's readings by field, and the true waveforms."""
    with Simulation(CASE.with_values({"sensors": sensors, "duration": duration})) as simulation:
        rows = [simulation.measure()]
        while not simulation.done:
            rows.append(simulation.step())
        columns = dict(zip(rows[0]._fields, map(np.array, zip(*rows, strict=True)), strict=True))
        return columns, simulation.waveforms


@pytest.mark.parametrize("quantity", ["i_grid", "i_conv", "v_cap", "v_pcc"])
def test_gain_offset_and_rounding_act_on_each_phase_of_one_sensor(quantity):
    gain, offset = np.array([[1.02], [1], [0.97]]), np.array([[0.1], [-0.2], [0]])
    errors = {"gain": ["102 %", 1, 0.97], "offset": [0.1, -0.2, 0], "resolution": 0.07}
    seen, true = readings({quantity: errors})
    phases = 0.07 * np.round((gain * true.phases(quantity) + offset) / 0.07)
    np.testing.assert_allclose(seen[quantity], 2 / 3 * AXES @ phases, atol=1e-9)
    for other in {"i_grid", "i_conv", "v_cap", "v_pcc"} - {quantity}:
        np.testing.assert_allclose(seen[other], true.space_vector(other), atol=1e-9)


def test_noise_is_white_and_nearly_normal_with_the_stated_rms():
    seen, true = readings({"v_dc": {"noise": "2 V"}, "v_cap": {"noise": "3 V"}}, duration=2)
    noise = (seen["v_dc"] - V_DC) / 2
    vector = (seen["v_cap"] - true.space_vector("v_cap")) / 3
    assert np.ptp(true["v_dc"]) == 0
    assert abs(noise.mean()) < 0.03 and noise.std() == pytest.approx(1, abs=0.02)
    assert stats.kstest(noise, "norm").statistic < 0.015
    # Independent phases of unit variance give two thirds on each axis.
    assert [vector.real.var(), vector.imag.var()] == pytest.approx([2 / 3, 2 / 3], rel=0.04)
    lagged = [np.roll(noise, lag) for lag in range(4)]
    correlation = np.corrcoef([*lagged, vector.real, vector.imag])
    assert abs(correlation - np.eye(6)).max() < 0.03


def test_noise_depends_on_its_seed_alone():
    def noise(**sensors):
        return readings({"v_dc": {"noise": 1}, **sensors})[0]["v_dc"]

    assert np.array_equal(noise(seed=7), noise(seed=7, i_grid={"noise": 0.1}))
    assert abs(np.corrcoef(noise(seed=7), noise(seed=8))[0, 1]) < 0.3


def test_pulses_at_the_pcc_of_an_l_filter_are_measured_as_their_mean():
    """An instantaneous sample would fall in the zero state, and read a third too little."""
    inductor, grid = 6e-3, 3e-3
    values = {"filter": {"L1": inductor}, "grid.inductance": grid, "converter.delay": 0}
    duties = np.array([0.9, 0.35, 0.1])
    with Simulation(CASE.with_values(values)) as simulation:
        for _ in range(3):
            measured = simulation.step(duties)
    source = PEAK * np.exp(2j * np.pi * FREQUENCY * measured.t)
    bridge = 2 / 3 * V_DC * AXES @ duties
    assert measured.v_pcc == pytest.approx((inductor * source + grid * bridge) / (inductor + grid))
