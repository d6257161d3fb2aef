"""A value that a message recommends works when it is pasted."""

import re

import numpy as np
import pytest
from support.plants import FAR_PLANTS, PLANTS

from lclsim.errors import InputError
from lclsim.simulation.preflight import preflight
from lclsim.studies.design import hardware
from pycontrollers.controllers import BUILT_IN
from pycontrollers.units import at_least, at_most, format_period, parse_period, parse_quantity

BASE = PLANTS["weights2022"].scenario("pi")
VALUE = r"([\d.]+ [a-zA-Z]+)"
SAMPLE_TIME, CARRIER = "controller.sample_time", "converter.carrier_frequency"


def messages(scenario, values):
    try:
        changed = scenario.with_values(values)
        traps = hardware.traps(changed, None, hardware.dc_voltage(changed))
        return "\n".join([*changed.warnings(), *preflight(changed), *traps])
    except InputError as error:
        return str(error)


def pasted(scenario, values, pattern, key):
    """Return the messages that are left once the recommended value stands at `key`."""
    (value,) = re.findall(pattern, messages(scenario, values))
    return messages(scenario, values | {key: value})


def test_limits_are_rounded_to_their_safe_side_and_periods_read_back():
    for value in 10 ** np.random.default_rng(1).uniform(-7, 3, 200):
        assert 0.9 * value < parse_quantity(at_most(value, "s"), "s") <= value
        assert 1.1 * value > parse_quantity(at_least(value, "s"), "s") >= value
        assert parse_period(format_period(value)) == pytest.approx(value, rel=1e-12)
    assert at_most(0.3, "s") == at_least(0.3, "s") == "0.3 s"


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({SAMPLE_TIME: "83.33 us", CARRIER: 12e3}, SAMPLE_TIME),
        ({SAMPLE_TIME: "70 us", CARRIER: 14.3e3}, CARRIER),
        ({SAMPLE_TIME: "90 us", CARRIER: 12e3}, SAMPLE_TIME),
        ({SAMPLE_TIME: "30 us", CARRIER: 12e3, "converter.pwm_update": "single"}, SAMPLE_TIME),
        ({SAMPLE_TIME: "30 us", CARRIER: 7e3, "converter.pwm_update": "double"}, SAMPLE_TIME),
        ({SAMPLE_TIME: "90 us", CARRIER: 14e3, "converter.pwm_update": "double"}, SAMPLE_TIME),
    ],
)
def test_timing(values, key):
    assert not pasted(BASE, values, f'"{VALUE}"', key)


@pytest.mark.parametrize("carrier", [None, 3e3])
@pytest.mark.parametrize("kind", BUILT_IN)
def test_sampling_faster(kind, carrier):
    """On every plant on which the controller recommends a value."""
    for plant in (*PLANTS.values(), *FAR_PLANTS.values()):
        scenario = plant.scenario(kind, converter={"pwm_update": None})
        values = {SAMPLE_TIME: "1/6000", CARRIER: carrier if BUILT_IN[kind].modulated else None}
        pattern = f'sample faster(?:: every |, as with "){VALUE}'
        if re.search(pattern, messages(scenario, values)):
            left = pasted(scenario, values, pattern, SAMPLE_TIME)
            assert not re.search(f"{pattern}|slips", left)
        else:
            assert BUILT_IN[kind].modulated or plant.grid["frequency"] != 60


LINK = {"converter.dc_link": {"capacitance": 1e-4}, "reference.v_dc": 410}


@pytest.mark.parametrize(
    ("values", "pattern", "key"),
    [
        (LINK, f"use {VALUE} or more", "converter.dc_link.capacitance"),
        ({"converter.dc_voltage": 301}, f"give {VALUE} or more", "converter.dc_voltage"),
        (
            {"converter.dc_voltage": 100, "converter.dead_time": 5e-6},
            f"give {VALUE} or more",
            "converter.dc_voltage",
        ),
        (
            {"converter.dc_link": {"capacitance": 5e-3}, "reference.v_dc": 340},
            f"reference.v_dc: .* give {VALUE} or more",
            "reference.v_dc",
        ),
        ({"duration": 1.23456, "output.step": 1e-8}, f"a step of {VALUE}", "output.step"),
        (
            {"grid.frequency": 59.9987, "impedance.highest": 1e7},
            f"at or below {VALUE}",
            "impedance.highest",
        ),
        ({"filter.L1": 3.5}, f'did you mean "{VALUE}"', "filter.L1"),
    ],
)
def test_other_values(values, pattern, key):
    assert f"{key}:" not in pasted(BASE, values, pattern, key)


def test_the_length_of_a_record(tmp_path):
    t = np.arange(10000) * 9.99957e-6
    phases = [204 * np.cos(120 * np.pi * t - k * 2 * np.pi / 3) for k in range(3)]
    file = tmp_path / "grid.csv"
    np.savetxt(file, np.transpose([t, *phases]), delimiter=",", header="t,v_a,v_b,v_c", comments="")
    left = pasted(BASE, {"grid.recording.file": str(file)}, f"gives {VALUE} of", "duration")
    assert "to be simulated" not in left
