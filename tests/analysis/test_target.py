"""Whether a run delivers its references, and what is shown when it does not."""

import pytest
from pytest import approx
from support.signals import PEAK_VOLTAGE, judged, scenario, times, tone, waveforms

import lclsim
from lclsim.results.summary import outcome

T = times()
AMPERE = 1.5 * PEAK_VOLTAGE  # in W
OWN = {"type": "python", "class": "package.module:Own"}


@pytest.mark.parametrize(
    ("reference", "on_target"),
    [
        ({"p": 10 * AMPERE}, True),
        ({"p": 11 * AMPERE}, False),
        ({"p": 10 * AMPERE, "q": AMPERE}, False),
        ({"i_d": 10.5}, True),
        ({"i_d": 10, "i_q": -1}, False),
        ({"v_dc": 710}, True),
        ({"v_dc": 725}, False),
    ],
)
def test_every_form_of_reference_is_judged(reference, on_target):
    converter = {"dc_voltage": 700, "rated_power": 7e3, "dc_link": {"capacitance": 1e-3}}
    rows = waveforms(T, i_grid=tone(T, 10, 50), v_dc=700 + 0 * T)
    result = judged(rows, reference=reference, converter=converter)
    assert result.on_target is on_target
    assert (outcome(result)[0] == "good") is on_target
    assert result.exit_status == 0


def test_a_ramp_and_a_late_step_are_followed():
    ramp = {"at": 0, "ramp": 0.8, "set": {"reference.i_d": 20}}
    rows = waveforms(T, i_grid=tone(T, 25 * T, 50))
    assert judged(rows, reference={"i_d": 0}, events=[ramp]).metrics["target_error_percent"] < 0.3
    rows = waveforms(T, i_grid=tone(T, 10 * (T > 0.3), 50))
    step = {"at": 0.3, "set": {"reference.i_d": 10}}
    assert judged(rows, reference={"i_d": 0}, events=[step]).on_target
    assert judged(rows, reference={"i_d": 0}, events=[step | {"at": 0.39}]).on_target is None


def test_an_own_controller_is_judged_only_by_references_that_it_was_given():
    rows = waveforms(T, i_grid=tone(T, 5, 50))
    assert judged(rows, controller=OWN).on_target is False
    assert judged(rows, controller=OWN, reference={}).on_target is None


def test_an_open_breaker_is_named():
    rows = waveforms(T, i_grid=tone(T, 0, 50), breaker_closed=0 * T)
    assert "the breaker is open" in outcome(judged(rows))[1]


def test_a_failed_grid_code_is_not_green():
    result = judged(waveforms(T, i_grid=tone(T, 10.2, 50) + tone(T, 1, 250, sequence=-1)))
    assert result.stable
    assert result.on_target
    assert outcome(result)[0] == "warning"
    assert "exceeds the current limits" in outcome(result)[1]


def test_the_limit_that_holds_a_run_back_is_named():
    held = lclsim.run(scenario(reference={"p": 20e3}, expect={"on_target": True}))
    assert held.metrics["p_w"] == approx(1.5 * 6928, rel=0.01)
    assert "current limit of 21.21 A" in str(held.checks[0])
    assert "voltage limit" not in outcome(held)[1]
    low = lclsim.run(scenario(converter={"dc_voltage": 530, "rated_power": 7e3}))
    assert low.on_target is False
    assert "voltage limit of 530 V" in low.figures["on_target"].band
