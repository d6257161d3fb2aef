"""Sample times as people write them."""

import pytest

import lclsim
from lclsim.errors import InputError
from lclsim.simulation.preflight import preflight

PLANT = {
    "converter": {"dc_voltage": 650, "rated_power": 10e3},
    "filter": {"L1": 3.7e-3, "C": 8.59e-6, "L2": 3.7e-3},
    "grid": {"voltage": 400},
    "controller": {"type": "pi"},
    "reference": {"p": 5e3, "q": 4e3},
}
BASE = lclsim.Scenario.model_validate(PLANT)


def timed(sample_time, carrier=None, update=None):
    values = {"converter.carrier_frequency": carrier, "converter.pwm_update": update}
    return BASE.with_values(values | {"controller.sample_time": sample_time})


@pytest.mark.parametrize(
    "text", ["12 kHz", "12kHz", "1/12000", "1/12000 s", "1/12 kHz", "1 / 12e3"]
)
@pytest.mark.parametrize("controller", [{"type": "pr_fcs"}, {"type": "python", "class": "a:B"}])
def test_a_rate_is_a_sample_time(controller, text):
    scenario = BASE.with_values({"controller": controller | {"sample_time": text}})
    assert scenario.controller.sample_time == 1 / 12000


@pytest.mark.parametrize("text", ["0 Hz", "-12 kHz", "1/0", "1/12 V", "12 kV", "1/"])
def test_other_texts_are_refused(text):
    with pytest.raises(InputError, match=r"controller\.sample_time"):
        timed(text)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (("83.33 us", 12e3), (1 / 12e3, 12e3)),
        (("83.34 us", 12e3), (1 / 12e3, 12e3)),
        (("83 us", 12e3), (1 / 12e3, 12e3)),
        (("63 us", 16e3), (62.5e-6, 16e3)),
        (("41.6 us", 12e3), (1 / 24e3, 12e3)),
        (("0.33 ms", 1.5e3), (1 / 3e3, 1.5e3)),
        (("60 us", "16.67 kHz"), (60e-6, 1 / 60e-6)),
        (("30 us", "16.7 kHz"), (30e-6, 1 / 60e-6)),
    ],
)
def test_a_rounded_value_is_taken_as_meant(written, meant, tmp_path):
    scenario = timed(*written)
    (tmp_path / "saved.yaml").write_text(lclsim.dump_scenario(scenario))
    saved = lclsim.load_scenario(tmp_path / "saved.yaml")
    for each in (scenario, saved, scenario.with_values({"reference.p": 1e3})):
        found = each.controller.sample_time, each.converter.carrier_frequency
        assert found == pytest.approx(meant, rel=1e-14)
    assert "is taken as" in scenario.warnings()[0]
    assert not saved.warnings() and not preflight(scenario)


def test_so_is_one_in_a_scenario_made_in_python():
    converter = PLANT["converter"] | {"carrier_frequency": 12e3, "pwm_update": "single"}
    sections = {"converter": converter, "controller": {"type": "pi", "sample_time": 83.33e-6}}
    result = lclsim.run(lclsim.Scenario.model_validate(PLANT | sections))
    assert result.metrics["thd_percent"] == pytest.approx(0.074, abs=0.002)
    assert "is taken as" in result.recording.warnings[0]


@pytest.mark.parametrize(
    ("sample_time", "carrier"),
    [(101e-6, 10e3), (100.05e-6, 10e3), (100e-6, 9.99e3), (85e-6, 12e3), (100e-6, 7e3)],
)
def test_a_deliberate_slip_stays_and_gets_a_warning(sample_time, carrier):
    scenario = timed(sample_time, carrier)
    assert scenario.controller.sample_time == sample_time
    assert scenario.converter.carrier_frequency == carrier
    assert any("slips against" in text for text in preflight(scenario))
