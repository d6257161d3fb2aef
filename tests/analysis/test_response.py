"""Event response and stability, on signals from formulas."""

import numpy as np
import pytest
from pytest import approx
from support.signals import judged, times, tone, waveforms

T = times(0.4, 50e3)
SINCE = np.maximum(T - 0.1, 0)
SHARP = {"response": {"smoothing": 0}}


def step(amplitude, key="reference.p", extra=0, analysis=SHARP, **quantities):
    rows = waveforms(T, i_grid=tone(T, amplitude, 50) + extra, **quantities)
    value = 1e-3 if key.startswith("grid") else 10
    return judged(rows, events=[{"at": 0.1, "set": {key: value}}], analysis=analysis)


@pytest.mark.parametrize("key", ["reference.p", "reference.i_d"])
@pytest.mark.parametrize("size", [4, -9])
def test_first_order_step(key, size):
    metrics = step(6 + size * (1 - np.exp(-SINCE / 0.004)), key).metrics
    assert metrics["event1.rise_time_s"] == approx(0.004 * np.log(9), rel=1e-3)
    assert metrics["event1.response_time_s"] == approx(0.004 * np.log(10), rel=1e-3)
    assert metrics["event1.settling_time_s"] == approx(0.004 * np.log(20), rel=3e-3)
    assert metrics["event1.overshoot_percent"] == approx(0, abs=1e-6)


def second_order(damping, omega=1000):
    damped = omega * np.sqrt(1 - damping**2)
    swing = np.cos(damped * SINCE) + damping * omega / damped * np.sin(damped * SINCE)
    return 1 - np.exp(-damping * omega * SINCE) * swing


@pytest.mark.parametrize("damping", [0.3, 0.8])
def test_overshoot_of_a_second_order_step_with_default_smoothing(damping):
    metrics = step(6 + 4 * second_order(damping), analysis={}).metrics
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert metrics["event1.overshoot_percent"] == approx(100 * overshoot, rel=5e-3)
    assert 10 < metrics["event1.peak_current_a"] <= 10 + 4 * overshoot


def test_steady_ripple_does_not_keep_a_step_from_settling():
    metrics = step(6 + 4 * (1 - np.exp(-SINCE / 0.004)), extra=tone(T, 0.6, 250, 0, -1)).metrics
    assert metrics["event1.settling_time_s"] == approx(0.004 * np.log(20), rel=0.02)
    assert metrics["event1.overshoot_percent"] < 0.2


@pytest.mark.parametrize(("blip", "settling"), [(0.25, 0.012), (0.6, 0.0603)])
def test_a_late_blip_in_noise_counts_only_if_it_is_large(blip, settling):
    noise = 0.07 * np.sin(7001 * T) * (T > 0.17)
    amplitude = 10 - 4 * np.exp(-SINCE / 0.004) + noise + blip * (abs(T - 0.16) < 3e-4)
    assert step(amplitude).metrics["event1.settling_time_s"] == approx(settling, rel=0.01)


@pytest.mark.parametrize(
    ("amplitude", "reason"),
    [(6 + 20 * SINCE, "still moving"), (6 + 4 * (SINCE > 0) + 2 * np.sin(2e3 * SINCE), "settle")],
)
def test_a_response_without_a_final_state_has_no_settling_time(amplitude, reason):
    result = step(amplitude)
    assert reason in result.why_missing("event1.settling_time_s")


def test_a_disturbance_has_settling_and_recovery_but_no_rise():
    reference = 10 * np.exp(2j * np.pi * 50 * T)
    result = step(
        10 + 8 * (SINCE > 0) * np.exp(-SINCE / 0.005),
        "grid.inductance",
        i_ref_alpha=reference.real,
        i_ref_beta=reference.imag,
        v_cap=tone(T, 320 - 50 * (abs(T - 0.11) < 0.001), 50),
        v_dc=700 - 12 * (abs(T - 0.12) < 0.01),
    )
    assert result.metrics["event1.settling_time_s"] == approx(0.005 * np.log(8 / 0.5), rel=3e-3)
    assert result.metrics["event1.recovery_time_s"] == approx(0.005 * np.log(8 / 2), rel=5e-3)
    assert result.metrics["event1.min_capacitor_voltage_v"] == approx(270)
    assert result.metrics["event1.dc_deviation_v"] == approx(12)
    assert "steps no reference" in result.why_missing("event1.rise_time_s")


def test_breaker_closing_time_and_inrush():
    current = tone(T, np.select([T < 0.024, T < 0.05], [0, 2.5], 10), 50)
    metrics = judged(waveforms(T, i_grid=current, breaker_closed=T >= 0.024)).metrics
    assert metrics["breaker_close_time_s"] == approx(0.024)
    assert metrics["breaker_peak_current_a"] == approx(2.5, rel=1e-4)


DISTORTED = {"voltage": 400, "harmonics": [{"order": 5, "magnitude": 0.06}]}


@pytest.mark.parametrize(
    ("extra", "sections", "stable"),
    [
        (tone(T, 1.5, 413), {}, False),  # a limit cycle
        (tone(T, 1.5, 413), {"analysis": {"oscillation_limit": "20 %"}}, True),
        (tone(T, 1.5, 413), {"controller": {"type": "multivariable_fcs"}}, True),
        (tone(T, 8, 400), {}, False),  # one that has locked to a harmonic
        (tone(T, 0.6 * np.exp(15 * (T - 0.4)), 413), {}, False),  # small, but growing
        (tone(T, 6 * np.exp(-5 * T), 413), {}, True),  # large, but dying away
        (tone(T, 8, 250), {"grid": DISTORTED}, True),  # driven by the source
        (tone(T, 2, 9900), {}, True),  # the carrier's ripple
        (tone(T, 5 * (T > 0.25), 50), {"events": [{"at": 0.25, "set": {"reference.p": 1}}]}, True),
    ],
)
def test_stability(extra, sections, stable):
    assert judged(waveforms(T, i_grid=tone(T, 14, 50) + extra), **sections).stable is stable


def test_ripple_at_no_load_is_stable_and_a_latched_current_is_not():
    assert judged(waveforms(T, i_grid=tone(T, 0.01, 50) + tone(T, 0.1, 413))).stable
    reference = 14 * np.exp(2j * np.pi * 50 * T)
    aim = {"i_ref_alpha": reference.real, "i_ref_beta": reference.imag}
    assert judged(waveforms(T, i_grid=tone(T, 40, 50, 1.5), **aim)).stable is False
