"""Controller FMUs, coupled to plant FMUs by masters that know nothing of lclsim."""

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from support.exported import (
    DURATION,
    LEGS,
    SIGNALS,
    Instance,
    example,
    exchange,
    exported,
    largest_error,
    manual_script,
)

from lclsim.simulation import nominal
from pycontrollers.controllers import BUILT_IN

SAMPLE = 100e-6
SAMPLES = round(DURATION / SAMPLE)
AVERAGED = {"converter.bridge": "averaged"}


@pytest.mark.parametrize("kind", BUILT_IN)
def test_the_manuals_script_gives_the_waveforms_of_a_run(kind, basic, tmp_path):
    scenario = example("basic", {"controller": {"type": kind}})
    controller = exported(scenario, "controller", tmp_path)
    assert validate_fmu(str(controller)) == []
    rows = manual_script().couple(basic("plant"), controller, DURATION)
    assert largest_error(rows, scenario) < 1e-6
    with Instance(controller) as instance:
        assert set(scenario.controller.kernel_settings(nominal(scenario))) - set(
            instance.variables
        ) <= {"carrier_frequency", "levels", "sine_pwm"}  # the last two are of its own modulator


@pytest.mark.parametrize(
    ("parameters", "values"),
    [
        ({"delay": 0}, {"converter.delay": 0}),
        ({"delay": 2}, {"converter.delay": 2}),
        ({"pwm_update": 1}, {"converter.pwm_update": "double"}),
        (
            {"pwm_update": 0, "carrier_frequency": 7300},
            {"converter.pwm_update": "single", "converter.carrier_frequency": 7300},
        ),
        ({"sample_time": 80e-6}, {"controller.sample_time": 80e-6}),
        ({"L1": 2.5e-3, "pll": 0}, {"controller.model.L1": 2.5e-3, "controller.pll": "srf"}),
        (
            {"proportional_gain": 4, "q_ref": 2e3},
            {"controller.proportional_gain": 4, "reference.q": 2e3},
        ),
    ],
    ids=lambda value: " ".join(value),
)
def test_a_parameter_acts_like_the_scenarios_value(parameters, values, basic):
    rows = manual_script().couple(basic("plant"), basic("controller"), DURATION, parameters)
    assert largest_error(rows, example("basic", values)) < 1e-6


def test_a_playback_keeps_its_edges(basic, tmp_path):
    table = tmp_path / "gates.csv"
    table.write_text(
        "t,a,b,c\n0,1,0,0\n0.000333,0,1,0\n0.00041,0,0,0\n0.02,1,1,0\n0.020707,1,1,1\n"
    )
    scenario = example("basic", {"controller": {"type": "playback", "file": str(table)}})
    controller = exported(scenario, "controller", tmp_path)
    rows = manual_script().couple(basic("plant"), controller, DURATION)
    assert largest_error(rows, scenario) < 1e-6


@pytest.mark.parametrize(("fmi", "fraction"), [(2, 1), (2, 3), (3, 1), (3, 4)])
def test_duty_ratios_at_a_fixed_step_give_the_averaged_bridge(fmi, fraction, basic):
    with Instance(basic("plant", fmi)) as plant, Instance(basic("controller", fmi)) as controller:
        rows = exchange(plant, controller, SAMPLE / fraction, fraction * SAMPLES)
    assert largest_error(rows, example("basic", AVERAGED)) < 1e-6


def test_a_master_that_reads_first_turns_no_delay_into_one_sample(basic):
    # The controller still designs for no delay, so compare its commands and not a run.
    read_first, set_first = [], []
    with (
        Instance(basic("controller"), {"delay": 0}) as eager,
        Instance(basic("controller"), {"delay": 0}) as late,
    ):
        for k in range(20):
            read_first.append(late.get(LEGS))
            inputs = {"v_dc": 700.0, "v_pcc[1]": 300.0, "i_grid[2]": 0.3 * k}
            eager.set(inputs)
            late.set(inputs)
            set_first.append(eager.get(LEGS))
            eager.step(SAMPLE)
            late.step(SAMPLE)
    assert read_first[1:] == set_first[:-1] != set_first[1:]


@pytest.mark.parametrize("steps", [[1.5 * SAMPLE], [0.4 * SAMPLE] * 3])
def test_a_step_over_a_sample_is_refused_and_loses_nothing(steps, basic, capfd):
    with Instance(basic("controller"), {"v_dc": 700}) as controller:
        for step in steps[:-1]:
            controller.step(step)
        with pytest.raises(FMICallException):
            controller.step(steps[-1])
        assert controller["time"] == controller.time
    assert "use the sample time, 0.0001 s, or a whole fraction" in capfd.readouterr().out


def test_a_clock_that_adds_up_its_steps_stays_on_the_samples(basic):
    with Instance(basic("controller"), {"v_dc": 700}, start_time=1234.56789) as controller:
        for _ in range(30_000):
            controller.step(SAMPLE)
        assert 0 < controller["next_event"] - controller.time <= SAMPLE / 2 * 1.01


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_sample_time_is_declared_and_suits_fmpy(fmi, basic):
    result = simulate_fmu(basic("controller", fmi), start_values={"v_dc": 700})
    assert np.diff(result["time"]) == pytest.approx(SAMPLE)
    assert np.ptp(result["legs[1]"]) > 0.1


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("delay", 3, "delay is 3; it must be at most 2"),
        ("delay", 0.5, "whole number"),
        ("sample_time", 0, "sample_time is 0; it must be above 0"),
        ("L1", -1e-3, "L1 is -0.001; it must be above 0"),
        ("pll", 2, "at most 1"),
        ("p_ref", np.nan, "p_ref must be a finite number"),
        ("legs[1]", 1, "only inputs and parameters"),
        ("sample_time", 50e-6, "sample_time cannot change after initialisation"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value, message, basic, capfd):
    with Instance(basic("controller")) as controller, pytest.raises(FMICallException):
        controller.set({name: value})
    assert message in capfd.readouterr().out


def test_unwired_inputs_give_finite_commands(basic):
    result = simulate_fmu(basic("controller"), stop_time=0.01)
    assert all(np.isfinite(result[name]).all() for name in result.dtype.names)


def test_a_saved_state_goes_on_alike_in_other_instances(basic):
    with Instance(basic("plant")) as plant, Instance(basic("controller")) as controller:
        exchange(plant, controller, SAMPLE / 2, 75)
        saved = plant.save(), controller.save()
        first = exchange(plant, controller, SAMPLE / 2, 100)
    with Instance(basic("plant")) as plant, Instance(basic("controller")) as controller:
        plant.restore(saved[0])
        controller.restore(saved[1])
        assert exchange(plant, controller, SAMPLE / 2, 100) == first
    assert len(first[0]) == 1 + len(SIGNALS)


def test_the_ohm_is_spelt_as_in_fmi_in_compound_units_too(basic):
    variables = read_model_description(basic("controller")).modelVariables
    units = {variable.name: variable.unit for variable in variables}
    assert (units["R1"], units["integral_gain"]) == ("Ohm", "Ohm/s")
