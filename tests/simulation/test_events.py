import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from support.exact_loop import CASE, PEAK, error_of, solve

import lclsim
from lclsim.simulation import Simulation, nominal, scenario_at


def with_events(*events, **values):
    values = {key.replace("__", "."): value for key, value in values.items()}
    return CASE.with_values({**values, "events": list(events)})


def source(scenario):
    """The grid is stiff, so the PCC shows the source."""
    waveforms = lclsim.run(scenario).waveforms
    return waveforms.t, waveforms.space_vector("v_pcc")


def test_a_step_between_samples_acts_at_its_own_instant(tmp_path):
    (tmp_path / "gates.csv").write_text("t,a,b,c\n0,1,0,0\n")
    steps = [(1.23456e-3, 4e-3), (1.23999e-3, 1e-3), (2e-3, 0.0)]
    scenario = with_events(
        *({"at": t, "set": {"grid.inductance": value}} for t, value in reversed(steps)),
        controller={"type": "playback", "file": str(tmp_path / "gates.csv")},
        duration=3e-3,
    )
    waveforms = lclsim.run(scenario).waveforms
    assert error_of(waveforms, solve([(0, (1, 0, 0))], waveforms.t, inductances=steps)) < 1e-9


@pytest.mark.parametrize(("at", "first_sample"), [(0, 0), (0.0003, 3), (0.0049, 49), (0.00031, 4)])
def test_the_sample_at_an_event_sees_it(at, first_sample):
    with Simulation(with_events({"at": at, "set": {"reference.p": "1 kW"}})) as simulation:
        while simulation.references.p == 3000:
            simulation.step()
        assert round(simulation.time / 1e-4) == first_sample


def test_a_frequency_ramp_keeps_the_angle_exact():
    event = {"at": 0.01003, "ramp": 0.25, "set": {"grid.frequency": 57}}
    t, voltage = source(with_events(event, duration=0.3))
    fine = np.linspace(0, 0.3, 300_001)
    frequency = np.interp(fine, [0.01003, 0.26003], [60, 57])
    angle = np.interp(t, fine, 2 * np.pi * cumulative_trapezoid(frequency, fine, initial=0))
    assert abs(voltage / PEAK - np.exp(1j * angle)).max() < 2e-6


def test_a_later_event_takes_over_a_ramp_from_where_it_is():
    t, voltage = source(
        with_events(
            {"at": 0.01, "ramp": 0.04, "set": {"grid.voltage": 150}},
            {"at": 0.02, "set": {"reference.q": 100}},
            {"at": 0.03, "ramp": 0.01, "set": {"grid.voltage": 250}},
        )
    )
    expected = np.interp(t + 0.5e-4, [0.01, 0.03, 0.04], [1, 0.8, 1])  # mid-stair
    np.testing.assert_allclose(abs(voltage) / PEAK, expected, atol=1e-9)


def test_a_ramp_is_linear_in_the_key_that_it_names():
    """The inductance goes with one over the short-circuit ratio."""
    event = {"at": 0.01, "ramp": 0.02, "set": {"grid.short_circuit_ratio": 4}}
    values = {"converter__rated_power": 3000, "grid__short_circuit_ratio": 40, "duration": 0.04}
    slow = with_events(event, converter__bridge="averaged", **values)
    stairs = np.arange(100, 300) * 1e-4
    ratios = np.interp(stairs + 0.5e-4, [0.01, 0.03], [40, 4])
    by_hand = [
        {"at": t, "set": {"grid.short_circuit_ratio": ratio}}
        for t, ratio in zip([*stairs.tolist(), 0.03], [*ratios.tolist(), 4], strict=True)
    ]
    with Simulation(slow) as ramped, Simulation(slow.with_values({"events": []})) as stepped:
        for event in by_hand:
            stepped.run(event["at"])
            stepped.set(event["set"])
        ramped.run(), stepped.run()
        difference = ramped.waveforms["i_grid_a"] - stepped.waveforms["i_grid_a"]
    assert abs(difference).max() < 1e-3


def test_groups_and_lists_ramp_part_by_part():
    changes = {"grid.sag": {"type": "C", "residual": "50 %"}, "grid.inductance": [1e-3, 2e-3, 0]}
    halfway = scenario_at(with_events({"at": 0.01, "ramp": 0.02, "set": changes}), 0.02).grid
    assert (halfway.sag.type, halfway.sag.residual) == ("C", pytest.approx(0.75))
    assert halfway.inductance == pytest.approx((0.5e-3, 1e-3, 0))


def test_a_ramp_may_outlast_the_run():
    event = {"at": 0, "ramp": 0.1, "set": {"reference.p": 1000}}
    with Simulation(with_events(event)) as simulation:
        simulation.run()
        assert simulation.references.p == pytest.approx(2000, abs=1.1)


def test_a_reference_can_change_its_form():
    scenario = with_events({"at": 0.1, "set": {"reference.i_d": "5 A"}}, duration=0.4)
    assert lclsim.run(scenario).metrics["current_amplitude_a"] == pytest.approx(5, rel=0.01)


def test_a_setting_changes_without_resetting_the_controller():
    limited = with_events({"at": 0.1, "set": {"controller.current_limit": 6}}, duration=0.4)
    assert lclsim.run(limited).metrics["current_amplitude_a"] == pytest.approx(6, rel=0.01)
    unreached = with_events({"at": 0.02, "set": {"controller.current_limit": 14}})
    difference = (
        lclsim.run(unreached).waveforms["i_grid_a"] - lclsim.run(CASE).waveforms["i_grid_a"]
    )
    assert abs(difference).max() < 1e-9


def test_the_rating_follows_the_largest_reference():
    assert nominal(CASE).rated_power == 3000
    scenario = with_events({"at": 0.01, "ramp": 0.01, "set": {"reference.q": -4000}})
    assert nominal(scenario).rated_power == 5000
    assert nominal(scenario.with_values({"converter.rated_power": 2000})).rated_power == 2000
    assert nominal(CASE.with_values({"reference.i_d": 10})).rated_power == pytest.approx(15 * PEAK)
    assert nominal(CASE.with_values({"reference.p": 0})).rated_power is None


@pytest.mark.parametrize(
    ("key", "value", "ramp", "reason"),
    [
        ("duration", 1, 0, "events set only"),
        ("sensors.i_grid.noise", 1, 0, "events set only"),
        ("converter.dead_time", 1e-6, 0, "fixed at the start"),
        ("converter.delay", 2, 0, "fixed at the start"),
        ("controller.sample_time", 5e-5, 0, "fixed at the start"),
        ("filter.C", 0, 0, "add or remove the capacitor"),
        ("breaker.closed", False, 0, "no `breaker` section"),
        ("grid.sag.type", "B", 0.01, "not a number"),
        ("controller.proportional_gain", 5, 0.01, "no value to start from"),
        ("reference.i_d", 5, 0.01, "takes the place of reference.p"),
        ("grid.harmonics", [{"order": 5, "magnitude": 0.05}], 0.01, "no value to start from"),
    ],
)
def test_what_cannot_change_is_refused_by_name_when_loading(key, value, ramp, reason):
    with pytest.raises(lclsim.InputError, match=f"events.0.set.{key}: .*cannot .*{reason}"):
        with_events({"at": 0.01, "ramp": ramp, "set": {key: value}})


@pytest.mark.parametrize(
    ("key", "other"),
    [
        ("dc_bandwidth", {"at": 0.01, "set": {"reference.q": 0}}),
        ("dc_bandwidth", {"at": 0.3, "set": {"reference.q": 9000}}),  # a higher rating, later
        ("dc_bandwidth", {"at": 0.01, "set": {"grid.frequency": 30}}),
        ("pll_bandwidth", {"at": 0.01, "set": {"grid.frequency": 30}}),
    ],
)
def test_a_ramp_of_a_derived_setting_starts_from_the_value_in_use(key, other):
    link = {"capacitance": "200 uF", "source_current": "10 A"}
    ramp = {"at": 0.1, "ramp": 0.1, "set": {f"controller.{key}": 9}}
    values = {"converter.dc_link": link, "reference.v_dc": CASE.converter.dc_voltage}
    scenario = CASE.with_values(values | {"duration": 0.4, "events": [other, ramp]})
    plain = scenario.with_values({"events": [other]})
    in_use = plain.controller.in_effect(key, nominal(plain))
    assert nominal(scenario) == nominal(plain)
    assert getattr(scenario_at(scenario, 0.1).controller, key) == pytest.approx(in_use)
