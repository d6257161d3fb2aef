"""Values as people type them, and settings that a scenario leaves to be derived."""

import pytest

from lclsim.scenario import load_scenario
from lclsim.scenario.schema.links import Link
from lclsim.scenario.shipped import shipped_folder
from lclsim.scenario.timeline import scenario_at
from pycontrollers.controllers import BUILT_IN


@pytest.mark.parametrize(
    ("text", "link"),
    [
        ("a.i[1]", ("a.i[1]", 1, 0)),
        ("- i", ("i", -1, 0)),
        ("i * -1", ("i", -1, 0)),
        ("1e3*i", ("i", 1000, 0)),
        ("-2 * i", ("i", -2, 0)),
        ("m*2 - 1", ("m", 2, -1)),
    ],
)
def test_a_signal_with_a_factor(text, link):
    found = Link.model_validate(text)
    assert (found.name, found.scale, found.offset) == link


def test_other_arithmetic_on_a_signal_is_refused():
    with pytest.raises(ValueError, match="cannot read"):
        Link.model_validate("i * k")


@pytest.mark.parametrize("kind", BUILT_IN)
def test_every_controller_takes_a_sample_rate(kind):
    assert BUILT_IN[kind](sample_time="12 kHz").sample_time == pytest.approx(1 / 12000)


def test_a_derived_dc_bandwidth_can_ramp():
    ramp = {"at": 0.1, "ramp": 0.1, "set": {"controller.dc_bandwidth": 10}}
    scenario = load_scenario(shipped_folder() / "examples" / "dc_link.yaml")
    halfway = scenario_at(scenario.with_values({"events": [ramp]}), 0.15)
    assert halfway.controller.dc_bandwidth == pytest.approx(8)
