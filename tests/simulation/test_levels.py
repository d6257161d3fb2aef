"""Three levels against an independent circuit, and against the averaged neutral point."""

import numpy as np
import pytest
from support.driven import SAMPLES, TS, at_point, drive, duties_in_force, knots
from support.exact_loop import AXES, CASE, FREQUENCY
from support.exported import example
from support.openmodelica import needs_omc
from support.split_link import I_CONV, LOWER, UPPER, solve_clamped, solve_split, stacked_gates

import lclsim
from lclsim.errors import InputError
from lclsim.studies.comparison.battery import Battery
from lclsim.studies.comparison.switching import at_frequency

THREE = {"converter.levels": 3}
LEGS = ("leg_a", "leg_b", "leg_c")


def turning_duties():
    """Fast enough to visit both carriers, and never from one rail to the other."""
    angles = 20 * FREQUENCY * 2 * np.pi * TS * np.arange(SAMPLES)[:, None]
    return 0.5 + 0.43 * (np.exp(1j * (angles + 0.1)) / AXES).real


@pytest.mark.parametrize(
    ("half", "frequency", "update", "dead_time"),
    [
        (np.inf, 10e3, "single", 0),
        (np.inf, 7.3e3, "every_sample", 1e-6),
        (400e-6, 10e3, "single", 0),
        (400e-6, 5e3, "double", 2e-6),
    ],
)
def test_edges_and_halves_are_exact(half, frequency, update, dead_time):
    duties, difference = turning_duties(), 30.0 * (half < np.inf)
    converter = {"carrier_frequency": frequency, "pwm_update": update, "dead_time": dead_time}
    if difference:
        converter["dc_link"] = {"capacitance": half / 2}
        converter["neutral_point"] = {"bandwidth": 0, "start_difference": difference}
    run = drive(duties, THREE | {f"converter.{key}": x for key, x in converter.items()})
    gates = stacked_gates(
        duties_in_force(duties, 1, update, frequency), knots(frequency), frequency
    )
    expected = solve_split(gates, run.t, half, difference, dead_time)
    assert pytest.approx(expected[:, I_CONV], abs=1e-6) == run.phases("i_conv").T
    if difference:
        assert run["v_dc_upper"] == pytest.approx(expected[:, UPPER], abs=1e-6)
        assert run["v_dc_lower"] == pytest.approx(expected[:, LOWER], abs=1e-6)
        assert np.ptp(run["v_dc_upper"] - run["v_dc_lower"]) > 1
    early = np.array([g for t, g in gates if t < (SAMPLES - 1) * TS + 1e-13])
    assert run["transitions"][-2] == 2 * abs(np.diff(early, axis=0)).sum()


@pytest.mark.parametrize("legs", [(0, 0.5, 1), (0.5, 1, 1), (0, 0.5, 0.5)])
def test_diodes_hold_an_empty_half_at_zero(legs):
    half, parts = 100e-6, 200
    link = {"dc_link": {"capacitance": half / 2}, "neutral_point": {"bandwidth": 0}, "delay": 0}
    link["bridge"] = "averaged"
    values = {f"converter.{key}": value for key, value in link.items()}
    run = drive(np.tile(legs, (SAMPLES, 1)), THREE | values)
    expected = solve_clamped(legs, run.t[-1], half, TS / parts)[parts - 1 :: parts]
    assert (expected[:, [UPPER, LOWER]] == 0).any()
    drop = 1e-6 / half * abs(expected[:, I_CONV]).max()  # of the diodes, which there are ideal
    for name, column in (("v_dc_upper", UPPER), ("v_dc_lower", LOWER)):
        assert run[name][1:] == pytest.approx(expected[:, column], abs=1.5 * drop)
    assert run.phases("i_conv").T[1:] == pytest.approx(expected[:, I_CONV], rel=0.01, abs=0.5)


@pytest.mark.parametrize("dead_time", [0, 3e-6])
@pytest.mark.parametrize("update", ["double", "every_sample"])
def test_no_leg_steps_between_the_rails(update, dead_time):
    wild = np.random.default_rng(3).choice([0, 1, 0.003, 0.499, 0.51, 0.997], (SAMPLES, 3))
    values = {"converter.pwm_update": update, "converter.dead_time": dead_time}
    run = drive(wild, THREE | values | {"output.step": 0.25e-6})
    for leg in LEGS:
        assert set(run[leg]) == {0, 0.5, 1}
        assert abs(np.diff(run[leg])).max() == 0.5


def test_a_device_switches_at_half_the_carrier_frequency():
    two, three = (
        lclsim.run(example(values={"converter.levels": n, "duration": 0.4})).metrics for n in (2, 3)
    )
    # Changing carriers twice a cycle adds two transitions to each leg.
    assert three["switching_frequency_hz"] == pytest.approx(10e3 / 2 + 50 / 2, rel=1e-3)
    assert three["p_w"] == pytest.approx(two["p_w"], rel=1e-3)
    assert three["converter_current_thd_percent"] < 0.5 * two["converter_current_thd_percent"]


def on_link(lag, **converter):
    """25 A on halves of 1 mF, fed with just the power that the bridge takes."""
    link = {"capacitance": 0.5e-3, "source_current": 1.5 * 315 * 25 * np.cos(lag) / 700}
    point = at_point(25, lag, levels=3, dc_link=link, **converter)
    return point.with_values({"reference.i_d": None, "reference.v_dc": 700, "duration": 0.8})


@pytest.mark.parametrize("bridge", ["averaged", "switched"])
@pytest.mark.parametrize(
    ("modulation", "lag", "ripple"),
    [("sine", 0, 24.5), ("minmax", 0, 5.8), ("sine", np.pi / 2, 35.8), ("minmax", np.pi / 2, 32.5)],
)
def test_the_neutral_point_ripples_as_its_averaged_equation_says(bridge, modulation, lag, ripple):
    """The figures integrate C d(upper - lower)/dt = sum((1 - |r|) i) with sinusoidal currents."""
    scenario = on_link(lag, bridge=bridge, modulation=modulation, neutral_point={"bandwidth": 5})
    metrics = lclsim.run(scenario).metrics
    pulses = 25 * TS / 1e-3 / 4 * (bridge == "switched")  # the charge of a quarter period
    assert 0.97 * ripple < metrics["neutral_point_ripple_v"] < 1.03 * ripple + pulses
    assert abs(metrics["neutral_point_offset_v"]) < 0.5


@pytest.mark.parametrize("modulation", ["minmax", "sine", "dpwm1"])
@pytest.mark.parametrize("lag", [0, np.pi, np.pi / 2])
def test_balancing_removes_a_difference(modulation, lag):
    scenario = on_link(lag, modulation=modulation, neutral_point={"start_difference": 60})
    result = lclsim.run(scenario)
    assert result.waveforms["v_dc_upper"][0] == pytest.approx(380)
    assert abs(result.metrics["neutral_point_offset_v"]) < 1
    assert not any("neutral_point" in warning for warning in result.warnings)


def test_halves_that_stay_apart_or_are_emptied_are_reported():
    def warnings(capacitance, difference):
        link = {"converter.dc_link": {"capacitance": capacitance}, "duration": 0.02}
        start = {"converter.neutral_point": {"bandwidth": 0, "start_difference": difference}}
        return " ".join(lclsim.run(CASE.with_values(THREE | link | start)).warnings)

    assert "halves of the DC link end" in warnings(0.1, 100)
    assert "half of the DC link is empty" in warnings(20e-6, 400)
    assert "neutral_point" not in warnings(0.1, 10)


@pytest.mark.slow
def test_a_blocked_bridge_charges_both_halves_alike():
    link = {"capacitance": 1e-3, "load_resistance": 100, "start_voltage": 300}
    values = {"converter.dc_link": link, "converter.enabled": False, "duration": 0.04}
    two, three = (lclsim.run(CASE.with_values(values | more)).waveforms for more in ({}, THREE))
    assert three["v_dc"] == pytest.approx(two["v_dc"], abs=1e-5) and two["v_dc"][-1] > 320
    assert three["v_dc_upper"] == pytest.approx(three["v_dc_lower"], abs=1e-5)


def test_a_playback_gives_three_states_or_is_refused(tmp_path):
    def play(rows):
        (tmp_path / "legs.csv").write_text("t,a,b,c\n" + rows)
        controller = {"type": "playback", "file": str(tmp_path / "legs.csv")}
        values = {"controller": controller, "reference": None, "duration": 1e-3}
        return lclsim.run(CASE.with_values(THREE | values)).waveforms

    run = play("0,1,0.5,0\n0.0005,0.5,0.5,0\n")
    assert [run[leg][-1] for leg in LEGS] == [0.5, 0.5, 0] and run["transitions"][-1] == 1
    with pytest.raises(InputError, match=r'"b" is 0\.3.*0, 0\.5 or 1'):
        play("0,1,0.3,0\n0.0005,0.5,0.5,0\n")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (THREE | {"controller": {"type": "multivariable_fcs"}}, "8 states.*direct_mpc"),
        (
            THREE | {"controller": {"type": "python", "class": "a:B", "modulated": False}},
            "three_level: true",
        ),
        ({"converter.levels": 5}, "converter.levels"),
        ({"converter.topology": "t_type"}, "is for three levels"),
        (THREE | {"converter.neutral_point": {"bandwidth": 5}}, "converter.dc_link"),
        ({"events": [{"at": 0.01, "set": THREE}]}, "fixed at the start"),
    ],
)
def test_what_cannot_work_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        CASE.with_values(values)


@needs_omc
@pytest.mark.slow
def test_both_compilers_agree():
    sensors = {"i_grid": {"bandwidth": 5e3}, "v_dc": {"bandwidth": 1e3}}
    values = {"converter.dc_link": {"capacitance": 1e-3}, "sensors": sensors, "duration": 0.01}
    scenario = CASE.with_values(THREE | values | {"converter.neutral_point.start_difference": 20})
    ours, theirs = (lclsim.run(scenario, compiler=c).waveforms for c in ("builtin", "openmodelica"))
    for name in ("i_grid_a", "i_grid_filtered_b", "v_dc_upper", "v_dc_filtered"):
        assert theirs[name] == pytest.approx(ours[name], abs=2e-3)


def test_a_comparison_keeps_the_levels_and_matches_the_devices_frequency():
    plant = example(values=THREE)
    battery = Battery.load(None, plant)
    assert at_frequency(None, battery.plant, 4e3).converter.carrier_frequency == 8e3
    with pytest.raises(InputError, match="8 states"):
        lclsim.compare(["pi", "multivariable_fcs"], plant=plant)
