"""Steady-state metrics of signals whose answer is known."""

import json

import numpy as np
import pytest
from pytest import approx
from support.signals import PEAK_VOLTAGE, judged, scenario, times, tone, waveforms

from lclsim.analysis import measurement_spans


def test_thd_counts_every_bin_and_thd50_only_whole_orders():
    t = times(rate=50e3)
    harmonics = tone(t, 0.3, 250, 1, -1) + tone(t, 0.4, 350)
    others = tone(t, 0.2, 1235) + tone(t, 0.1, 9900)
    metrics = judged(waveforms(t, i_grid=2 + tone(t, 10, 50) + harmonics + others)).metrics
    assert metrics["thd50_percent"] == approx(5)
    assert metrics["thd_percent"] == approx(np.sqrt(25 + 4 + 1))
    assert metrics["harmonic_5_percent"] == approx(3)
    assert metrics["dc_current_a"] == approx(2)
    assert metrics["current_rms_a"] == approx(np.sqrt(4 + (100 + 0.3) / 2))


def test_thd_is_the_mean_of_the_phases():
    t = times()
    current = tone(t, 10, 50) + np.array([[0.9], [0], [0]]) * tone(t, 1, 250)
    assert judged(waveforms(t, i_grid=current)).metrics["thd_percent"] == approx(3)


@pytest.mark.parametrize("frequency", [47.3, 49.8, 50.013, 59.7, 61.0])
@pytest.mark.parametrize("rate", [10e3, 200e3])
def test_a_fundamental_off_the_bins_does_not_leak(frequency, rate):
    t = times(0.3, rate)
    grid = {"voltage": 400, "frequency": frequency}
    clean = 3 + tone(t, 10, frequency, 0.4)
    assert judged(waveforms(t, frequency, i_grid=clean), grid=grid).metrics["thd_percent"] < 1e-4
    distorted = clean + tone(t, 0.3, 5 * frequency) + tone(t, 0.4, 49 * frequency)
    metrics = judged(waveforms(t, frequency, i_grid=distorted), grid=grid).metrics
    assert metrics["thd_percent"] == approx(5, rel=1e-3)
    assert metrics["thd50_percent"] == approx(5, rel=1e-3)


def test_the_frequency_after_a_step_is_followed():
    t = times(0.5)
    angle = 2 * np.pi * (50 * t - 1.5 * np.maximum(t - 0.1, 0))
    rows = waveforms(t, i_grid=tone(t, 10, 0, angle), v_pcc=tone(t, 300, 0, angle))
    metrics = judged(rows, events=[{"at": 0.1, "set": {"grid.frequency": 48.5}}]).metrics
    assert metrics["frequency_hz"] == 48.5
    assert metrics["thd_percent"] < 1e-4


@pytest.mark.parametrize(("frequency", "cycles"), [(50, 10), (60, 12)])
def test_groups_after_iec_61000_4_7(frequency, cycles):
    t = times()
    fifth, half = 5 * frequency, frequency / 2
    rms = {fifth: 1.0, fifth + 5: 0.5, fifth + 15: 0.3, fifth + half: 0.2}
    rms |= {2005: 0.03, 2200: 0.04, 2205: 0.07}
    current = tone(t, 100, frequency) + sum(tone(t, np.sqrt(2) * a, f) for f, a in rms.items())
    grid = {"voltage": 400, "frequency": frequency}
    result = judged(waveforms(t, frequency, i_grid=current), grid=grid)
    assert result.measurement.windows[""].cycles.count == cycles
    spectrum = result.to_json()["spectra"]["i_grid"]

    def squared(grouping, order):
        return approx(spectrum[grouping][0][spectrum["orders"].index(order)] ** 2, rel=1e-4)

    assert squared("harmonics", 5) == 1
    assert squared("subgroups", 5) == 1 + 0.25
    assert squared("groups", 5) == 1 + 0.25 + 0.09 + 0.04 / 2
    assert squared("groups", 6) == 0.04 / 2
    assert squared("interharmonic_subgroups", 6) == 0.09 + 0.04
    assert squared("interharmonic_groups", 6) == 0.25 + 0.09 + 0.04
    assert spectrum["band_centres_hz"][:2] == [2100, 2300]
    assert spectrum["bands"][0][:2] == approx([0.05, 0.07], rel=1e-4)


def test_groups_keep_their_width_in_a_long_window():
    t = times(1.0)
    current = tone(t, 10, 50) + tone(t, 0.3, 256) + tone(t, 0.4, 259)
    analysis = {"windows": {"long": {"start": 0, "end": 1}}}
    metrics = judged(waveforms(t, i_grid=current), analysis=analysis).metrics
    assert metrics["long.thd_subgroup_percent"] == approx(3)
    assert metrics["long.thd_group_percent"] == approx(5)


def test_sequences_and_power_with_its_ripple():
    t = times()
    current = tone(t, 10, 50, -0.5) + tone(t, 2, 50, 1, -1) + tone(t, 0.5, 50, 0, 0)
    metrics = judged(waveforms(t, i_grid=current)).metrics
    assert metrics["current_amplitude_a"] == approx(10)
    assert metrics["negative_sequence_percent"] == approx(20)
    assert metrics["zero_sequence_percent"] == approx(5)
    # A current that lags the voltage exports reactive power.
    assert metrics["p_w"] == approx(1.5 * PEAK_VOLTAGE * 10 * np.cos(0.5))
    assert metrics["q_var"] == approx(1.5 * PEAK_VOLTAGE * 10 * np.sin(0.5))
    assert (metrics["i_d_a"], metrics["i_q_a"]) == approx((10 * np.cos(0.5), -10 * np.sin(0.5)))
    assert metrics["p_double_frequency_w"] == approx(1.5 * PEAK_VOLTAGE * 2)
    assert metrics["q_ripple_var"] == approx(1.5 * PEAK_VOLTAGE * 2 / np.sqrt(2))


def test_voltages_switching_and_power_factor():
    t = times()
    rows = waveforms(
        t,
        i_grid=tone(t, 10, 50, 0.3),
        v_cap=tone(t, 330, 50) + tone(t, 6.6, 1400),
        v_dc=700 + 4 * np.cos(2 * np.pi * 100 * t),
        transitions=np.round(6 * 7000 * t),
    )
    metrics = judged(rows).metrics
    assert metrics["power_factor"] == approx(np.cos(0.3))
    assert metrics["capacitor_voltage_v"] == approx(330)
    assert metrics["capacitor_voltage_thd_percent"] == approx(2)
    assert (metrics["dc_voltage_v"], metrics["dc_ripple_v"]) == approx((700, 8))
    assert metrics["switching_frequency_hz"] == approx(7000)


def test_holding_the_reference_between_samples_is_no_tracking_error():
    t = times(rate=100e3)
    held = 10.5 * np.exp(2j * np.pi * 50 * (np.arange(t.size) // 10) * 1e-4)
    rows = waveforms(t, i_grid=tone(t, 10, 50), i_ref_alpha=held.real, i_ref_beta=held.imag)
    metrics = judged(rows, analysis={"windows": {"brief": {"start": 0.1, "end": 0.105}}}).metrics
    assert metrics["tracking_error_a"] == approx(0.5 / np.sqrt(2))
    assert metrics["tracking_error_percent"] == approx(100 * 0.5 / 10.5)
    assert metrics["brief.tracking_error_a"] == approx(0.5 / np.sqrt(2))
    assert "brief.thd_percent" not in metrics


def test_named_windows_end_before_what_happens_at_their_end():
    t = times()
    current = np.where(t < 0.1, tone(t, 5, 50), tone(t, 10, 50) + tone(t, 1, 250))
    analysis = {"windows": {"before": {"start": 0.033, "end": 0.1}}}
    result = judged(waveforms(t, i_grid=current), analysis=analysis)
    assert result.metrics["before.thd_percent"] < 1e-4
    assert result.figures["before.thd_percent"].window == approx((0.04, 0.1))
    assert result.metrics["thd_percent"] == approx(10)


def test_a_short_run_uses_its_whole_cycles_and_says_so():
    t = times(0.075)
    result = judged(waveforms(t, i_grid=tone(t, 10, 50) + tone(t, 0.5, 250)))
    assert result.metrics["thd_percent"] == approx(5)
    assert any("3 whole cycles" in warning for warning in result.warnings)


@pytest.mark.parametrize("duration", [2e-4, 0.01, 0.02, 0.4])
@pytest.mark.parametrize("amplitude", [0, 10, 1e200])
def test_no_metric_is_nan_and_each_states_window_and_band(duration, amplitude):
    t = times(duration)
    rows = waveforms(t, i_grid=tone(t, amplitude, 50), v_pcc=tone(t, amplitude, 50))
    document = judged(rows, events=[{"at": duration / 2, "set": {"reference.p": 1}}]).to_json()
    json.dumps(document, allow_nan=False)
    assert all(document["definitions"][name]["band"] for name in document["metrics"])
    assert ("thd_percent" in document["metrics"]) != ("thd_percent" in document["unavailable"])


def test_the_detail_asked_for_is_bounded():
    events = [{"at": 1.0 + k, "set": {"reference.p": k}} for k in range(20)]
    spans = measurement_spans(scenario(duration=600, events=events))
    assert sum(end - start for start, end in spans) < 2
    assert spans[-1] == approx((599.8, 600), abs=1e-3)


@pytest.mark.parametrize("frequency", [50, 60, 49.8])
def test_pcc_voltage_distortion_and_unbalance(frequency):
    t = times()
    voltage = tone(t, 300, frequency) + tone(t, 6, frequency, 0, -1)
    voltage[:] += (
        tone(t, 9, 5 * frequency) + tone(t, 12, 50 * frequency) + tone(t, 8, 2.5 * frequency)
    )
    grid = {"voltage": 400, "frequency": frequency}
    metrics = judged(waveforms(t, v_pcc=voltage), grid=grid).metrics
    assert metrics["pcc_voltage_thd50_percent"] == approx(5, rel=1e-3)
    assert metrics["pcc_voltage_thd_percent"] == approx(17 / 3, rel=1e-3)
    assert metrics["pcc_negative_sequence_percent"] == approx(2, rel=1e-3)
