"""The zero sequences, the minimum pulse, dead-time compensation and the sensors' filters."""

import numpy as np
import pytest
from support.driven import SAMPLES, TS, drive
from support.exact_loop import AXES, CASE
from support.exported import example

import lclsim
from lclsim.errors import InputError
from lclsim.simulation.experiment import timing_warnings
from lclsim.studies.design.conditions import ideal
from lclsim.studies.design.linearisation import Lineariser
from pycontrollers.blocks import duty_ratios

AVERAGED = {"converter.bridge": "averaged", "converter.delay": 0}
SETTLED = {"duration": 0.4}
ANGLES = np.linspace(0.05, 6.2, SAMPLES)


def applied(index, modulation):
    """Return the references from -1 to 1 that are asked for, and those that the legs get."""
    vectors = index * np.exp(1j * ANGLES)
    run = drive(
        [duty_ratios(v, 2) for v in vectors], AVERAGED | {"converter.modulation": modulation}
    )
    return (vectors[:, None] / AXES).real, 2 * run.phases("leg").T[:-1] - 1


def test_sine_has_no_zero_sequence_and_keeps_the_angle_beyond_its_range():
    wanted, got = applied(0.9, "sine")
    assert got == pytest.approx(wanted)
    wanted, got = applied(1.12, "sine")
    assert got == pytest.approx(wanted / np.maximum(abs(wanted).max(axis=1, keepdims=True), 1))


def test_dpwm1_clamps_the_largest_phase():
    wanted, got = applied(1.1, "dpwm1")
    high, low = wanted.max(axis=1, keepdims=True), wanted.min(axis=1, keepdims=True)
    assert got == pytest.approx(wanted + np.where(high + low > 0, 1 - high, -1 - low))


@pytest.mark.parametrize(
    "kind",
    ["pi", *(pytest.param(k, marks=pytest.mark.slow) for k in ("pr", "pr_mpc", "passive_lq"))],
)
def test_controllers_know_the_range_of_sine(kind):
    """590 V suffice for a 400 V grid with min-max, and sine would need 660 V."""
    back = [{"at": 0.3, "set": {"converter.dc_voltage": 700}}]
    values = {"converter.dc_voltage": 590, "controller": {"type": kind}, "events": back}
    values |= {"output.probes": ["saturated"], "duration": 0.6}
    minmax, sine = (
        lclsim.run(example(values=values | {"converter.modulation": m})) for m in ("minmax", "sine")
    )
    t = sine.waveforms.t
    low, later = (t > 0.2) & (t < 0.3), t > 0.34
    assert not minmax.waveforms["probe_saturated"][low].any()
    assert sine.waveforms["probe_saturated"][low].mean() > 0.5
    # A wound-up integrator would keep the bridge at its limit long after the voltage is back.
    assert not sine.waveforms["probe_saturated"][later].any()
    assert sine.metrics["p_w"] == pytest.approx(8000, rel=0.02)


@pytest.mark.parametrize("levels", [2, 3])
@pytest.mark.parametrize("update", ["single", "double", "every_sample"])
def test_no_pulse_is_shorter_than_the_minimum(update, levels):
    rng, step = np.random.default_rng(4), 0.25e-6
    wild = rng.choice([0, 1, 0.01, 0.04, 0.3, 0.48, 0.53, 0.95, 0.99], (SAMPLES, 3))
    values = {"converter.levels": levels, "converter.pwm_update": update, "output.step": step}

    def shortest(minimum):
        legs = drive(wild, values | {"converter.minimum_pulse": minimum}).phases("leg")
        return min(np.diff(np.flatnonzero(np.diff(leg))).min() for leg in legs) * step

    assert shortest(0) < 3e-6
    assert shortest(6e-6) == pytest.approx(6e-6, abs=1.01 * step)


def test_a_short_pulse_is_dropped_or_widened_whichever_errs_less():
    duties = np.tile([0.02, 0.04, 0.985], (SAMPLES, 1))[:5]
    run = drive(duties, AVERAGED | {"converter.minimum_pulse": 6e-6, "duration": 5 * TS})
    assert run.phases("leg")[:, 2] == pytest.approx([0, 0.06, 1])


def test_a_minimum_pulse_that_leaves_no_duty_ratio_is_refused():
    with pytest.raises(InputError, match=r"minimum_pulse.*half a carrier period"):
        CASE.with_values({"converter.minimum_pulse": 60e-6})


@pytest.mark.parametrize("more", [{}, {"converter.levels": 3}])
def test_compensation_removes_most_of_the_dead_times_distortion(more):
    def distortion(compensated):
        values = {"converter.dead_time": 2e-6, "converter.dead_time_compensation": compensated}
        return lclsim.run(example(values=values | more | SETTLED)).metrics["thd50_percent"]

    assert distortion(True) < 0.25 * distortion(False)


def test_a_filter_has_its_first_order_response_and_the_controller_reads_it():
    corner = 800
    values = {"sensors.i_grid.bandwidth": corner, "sensors.v_dc.bandwidth": corner}
    step = [{"at": 0.01, "set": {"converter.dc_voltage": 750}}]
    result = lclsim.run(example(values=values | {"events": step} | SETTLED | AVERAGED))
    run, lag = result.waveforms, 1 + 50j / corner
    true, seen = (run.space_vector(name)[-200:] for name in ("i_grid", "i_grid_filtered"))
    assert np.mean(true / seen) == pytest.approx(lag, abs=1e-4)
    rise = 750 - 50 * np.exp(-2 * np.pi * corner * np.maximum(run.t - 0.01, 0))
    assert run["v_dc_filtered"] == pytest.approx(rise, abs=1e-6)
    # The controller puts the filtered current in phase with the voltage, so the true one leads.
    assert result.metrics["q_var"] == pytest.approx(-8000 * lag.imag, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("corner", "stable"), [(5e3, True), (3e3, False)])
def test_the_linear_model_includes_the_filters(corner, stable):
    sensors = {name: {"bandwidth": corner} for name in ("i_grid", "i_conv")}
    scenario = example(values={"sensors": sensors, "converter.levels": 3} | SETTLED)
    model = ideal(scenario)
    assert Lineariser(model).linearise(model).stable is stable
    assert lclsim.run(scenario).metrics["stable"] == stable


@pytest.mark.parametrize(("pulse", "warns"), [(25e-6, False), (60e-6, True)])
def test_a_minimum_pulse_that_outlasts_a_switch_state_is_reported(pulse, warns):
    controller = {"type": "direct_mpc", "sample_time": 25e-6}
    scenario = CASE.with_values({"controller": controller, "converter.minimum_pulse": pulse})
    assert any("held back" in text for text in timing_warnings(scenario)) == warns


@pytest.mark.parametrize("dead_time", [0, 2e-6])
def test_compensating_no_dead_time_is_reported(dead_time):
    values = {"converter.dead_time": dead_time, "converter.dead_time_compensation": True}
    warnings = timing_warnings(CASE.with_values(values | {"controller": {"type": "pi"}}))
    assert ["without a dead time" in text for text in warnings] == [True] * (not dead_time)
