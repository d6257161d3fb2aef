"""Loop FMUs against `lclsim run`."""

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from support.exported import (
    DURATION,
    IMPERFECTIONS,
    SIGNALS,
    Instance,
    example,
    exchange,
    exported,
    largest_error,
)

import lclsim
from lclsim.export.omissions import omissions
from pycontrollers.master.signals import OUTPUTS


def waveforms(scenario, step):
    run = lclsim.run(scenario.with_values({"output.step": step})).waveforms
    assert abs(run["i_grid_a"]).max() > 1
    return np.column_stack([run[name] for name in OUTPUTS])


def stepped(loop, step, count, changes=None):
    rows = [loop.get(SIGNALS)]
    for index in range(count):
        loop.set((changes or {}).get(index, {}))
        loop.step(step)
        rows.append(loop.get(SIGNALS))
    return np.array(rows)


@pytest.mark.parametrize(
    ("fmi", "step"), [(2, 100e-6), (2, 37e-6), (2, 1.234567e-3), (2, 0.015), (3, 7.7777e-3)]
)
def test_any_step_gives_the_waveforms_of_a_run(fmi, step, basic):
    expected = waveforms(example("basic", IMPERFECTIONS), step)
    with Instance(basic("loop", fmi)) as loop:
        assert abs(stepped(loop, step, len(expected) - 1) - expected).max() < 1e-6
    assert abs(waveforms(example(), step) - expected).max() > 0.1


def test_inputs_and_parameters_act_like_events(basic):
    step = 1.03e-3
    events = [
        {"at": 5 * step, "set": {"reference.p": -3e3, "controller.proportional_gain": 5}},
        {"at": 12 * step, "set": {"filter.L2": 3e-3, "grid.frequency": 49}},
    ]
    changes = {
        5: {"p_ref": -3e3, "controller.proportional_gain": 5},
        12: {"filter.L2": 3e-3, "grid.frequency": 49},
    }
    values = {"converter.dead_time": 1e-6, "sensors.seed": 8, "sensors.v_dc.gain": 1.1}
    expected = waveforms(example("basic", IMPERFECTIONS | values | {"events": events}), step)
    with Instance(basic("loop"), values, start_time=2.5031) as loop:
        assert abs(stepped(loop, step, len(expected) - 1, changes) - expected).max() < 1e-6


def test_the_pcc_voltage_behind_an_l_filter_is_measured_as_in_a_run(tmp_path):
    scenario = example("l_filter", {"grid.inductance": 3e-3})
    with Instance(exported(scenario, "loop", tmp_path)) as loop:
        assert abs(stepped(loop, 3e-3, 10) - waveforms(scenario, 3e-3)).max() < 1e-6
    assert "PWM pulses reach v_pcc" in omissions(scenario, "controller")[0]


def test_mean_power_is_that_of_a_run(basic):
    metrics = lclsim.run(
        example("basic", IMPERFECTIONS | {"duration": 0.4, "reference.q": 3e3})
    ).metrics
    with Instance(basic("loop"), {"q_ref": 3e3}) as loop:
        stepped(loop, 0.2, 2)
        assert loop["p_mean"] == pytest.approx(metrics["p_w"], abs=20)
        assert loop["q_mean"] == pytest.approx(metrics["q_var"], abs=20)


@pytest.mark.parametrize("fmi", [2, 3])
def test_instances_share_nothing_and_take_each_others_states(fmi, basic):
    with Instance(basic("loop", fmi)) as one, Instance(basic("loop", fmi), {"p_ref": 0}) as other:
        alone = stepped(one, 0.77e-3, 20)
        one.fmu.reset()
        one.start()
        for _ in range(10):
            stepped(one, 0.77e-3, 1)  # read as above, since a read decides how steps are rounded
            other.step(1e-3)
        other.restore(one.save())
        one.fmu.reset()
        assert (stepped(other, 0.77e-3, 10) == alone[10:]).all()


def test_a_bad_plant_parameter_fails_the_step_with_its_reason(basic, capfd):
    with Instance(basic("loop")) as loop:
        loop.set({"filter.L1": -1})
        with pytest.raises(FMICallException):
            loop.step(1e-3)
    assert "filter.L1" in capfd.readouterr().out


def test_a_controller_closes_the_breaker_inside_a_loop_and_across_two_fmus(tmp_path):
    values = {"controller.mode": "connect", "grid.phase": 0, "duration": 0.15}
    scenario = example("synchronisation", values)
    assert lclsim.run(scenario).metrics["breaker_close_time_s"] < 0.14
    expected = waveforms(scenario, 0.01)
    with Instance(exported(scenario, "loop", tmp_path)) as loop:
        assert loop["breaker_state"] == 0
        assert abs(stepped(loop, 0.01, 15) - expected).max() < 1e-5
        assert loop["breaker_state"] == 1
        for closed in (1, 0):
            loop.set({"breaker_closed": closed, "controller.mode": 1})
            loop.step(1e-3)
        assert loop["breaker_state"] == 0

    with (
        Instance(exported(scenario, "plant", tmp_path)) as plant,
        Instance(exported(scenario, "controller", tmp_path)) as controller,
    ):
        wires = [
            (controller, "breaker_command", plant, "breaker_closed"),
            (plant, "breaker_closed", controller, "breaker_closed"),
        ]
        rows = exchange(plant, controller, 10e-6, 15_000, wires)
    assert largest_error(rows, scenario) < 1e-5


def test_a_loop_holds_its_tables_and_refuses_to_outrun_the_recording(tmp_path, capfd):
    times = np.arange(0, DURATION, 73e-6)
    legs = np.random.default_rng(1).integers(0, 2, (len(times), 3))
    table = tmp_path / "gates.csv"
    np.savetxt(table, np.column_stack([times, legs]), delimiter=",", header="t,a,b,c", comments="")
    scenario = example("recorded_grid", {"controller": {"type": "playback", "file": str(table)}})
    expected = waveforms(scenario, 3e-3)
    with Instance(exported(scenario, "loop", tmp_path)) as loop:
        assert abs(stepped(loop, 3e-3, 10) - expected).max() < 1e-6
        with pytest.raises(FMICallException):
            loop.step(3e-3)
    assert "the recorded grid voltage ends after 0.03 s" in capfd.readouterr().out
