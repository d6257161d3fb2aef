"""Peaks between samples, against waveforms with hundreds of rows a sample."""

import numpy as np
import pytest
from pytest import approx
from support.signals import scenario

import lclsim

MEGAWATTS = {
    "converter": {
        "dc_voltage": 5200,
        "rated_power": 9e6,
        "carrier_frequency": 750,
        "pwm_update": "double",
    },
    "filter": {"L1": 0.4e-3, "R1": 0.5e-3, "C": 850e-6, "Rc": 0.4e-3, "L2": 0.4e-3, "R2": 0.5e-3},
    "grid": {"voltage": 3300, "inductance": 0.19e-3, "resistance": 6e-3},
    "controller": {"type": "pi", "sample_time": 1 / 1500},
    "reference": {"p": 9e6},
}
CASES = {
    "megawatts": MEGAWATTS,
    "dead time": {"converter": {"dc_voltage": 700, "rated_power": 7e3, "dead_time": 2e-6}},
    "L filter": {"filter": {"L1": 4e-3, "C": 0, "L2": 0}},
    "small L2": {"filter": {"L1": 2e-3, "C": 5e-6, "Rc": 5, "L2": 0.2e-3}},
    "slow carrier": {
        "converter": {"dc_voltage": 700, "rated_power": 7e3, "carrier_frequency": 4700},
        "controller": {"type": "pi", "sample_time": 50e-6},
    },
    "finite set": {"controller": {"type": "multivariable_fcs", "sample_time": 25e-6}},
}


@pytest.mark.parametrize("case", CASES)
def test_peaks_are_those_of_the_waveform(case):
    events = [{"at": 0.04013, "set": {"grid.sag.residual": 0.6}}]
    analysis = {"cycles": 1, "response": {"duration": 0.01}}
    analysis["windows"] = {"calm": {"start": 0.03, "end": 0.0371}}
    given = scenario(duration=0.08, events=events, analysis=analysis, **CASES[case])
    metrics = lclsim.run(given.with_values({"output.step": 2e-3})).metrics
    fine = lclsim.run(given.with_values({"output.step": 4e-7})).waveforms
    for name, quantity, span in (
        ("peak_current_a", "i_grid", (0, 0.08)),
        ("peak_converter_current_a", "i_conv", (0, 0.08)),
        ("calm.peak_current_a", "i_grid", (0.03, 0.0371)),
        ("calm.peak_converter_current_a", "i_conv", (0.03, 0.0371)),
        ("event1.peak_current_a", "i_grid", (0.04013, 0.05013)),
        ("event1.peak_converter_current_a", "i_conv", (0.04013, 0.05013)),
        ("steady_peak_current_a", "i_grid", (0.06, 0.08)),
    ):
        true = np.abs(fine.between(*span).phases(quantity)).max()
        assert metrics[name] == approx(true, rel=4e-3), name


def test_a_long_thinned_run_has_the_peak_of_its_start():
    given = scenario(**MEGAWATTS)
    fine = lclsim.run(given.with_values({"duration": 0.2, "output.step": 1e-6})).waveforms
    long = lclsim.run(given.with_values({"duration": 20, "output.step": 0.1}))
    true = np.abs(fine.phases("i_conv")).max()
    assert long.metrics["peak_converter_current_a"] == approx(true, rel=4e-3)


def test_the_peak_on_closing_is_that_of_the_waveform():
    given = scenario(
        duration=0.04,
        start="discharged",
        breaker={"closed": False},
        events=[{"at": 0.01003, "set": {"breaker.closed": True}}],
    )
    fine = lclsim.run(given.with_values({"output.step": 4e-7})).waveforms
    true = np.abs(fine.between(0.01003, 0.02003).phases("i_grid")).max()
    coarse = lclsim.run(given.with_values({"output.step": 5e-3}))
    assert coarse.metrics["breaker_peak_current_a"] == approx(true, rel=4e-3)
