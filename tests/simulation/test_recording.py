"""What is kept of a run, and when it stops early."""

import numpy as np
import pytest
from support.exact_loop import CASE, FREQUENCY, L1, L2, PEAK

import lclsim
from lclsim.simulation import Simulation, sampling
from lclsim.simulation.preflight import preflight

BUSY = {
    "duration": 0.25,
    "converter.dead_time": 1.5e-6,
    "sensors.i_grid.noise": 0.05,
    "events": [{"at": 0.01234, "ramp": 0.01, "set": {"grid.inductance": 5e-4}}],
}


@pytest.mark.parametrize("controller", ["pi", "multivariable_fcs"])
def test_results_do_not_depend_on_pauses_or_on_what_is_recorded(controller):
    scenario = CASE.with_values(BUSY | {"controller": {"type": controller}})
    whole = lclsim.run(scenario)
    with Simulation(scenario) as simulation:
        for until in (0.0101, 0.0124, 0.1):
            simulation.run(until)
            simulation.step()
        simulation.run()
        assert simulation.waveforms == whole.waveforms
        assert simulation.result().metrics == whole.metrics
    for step in (7e-6, 1e-3):
        other = lclsim.run(scenario.with_values({"output.step": step}))
        assert other.metrics == pytest.approx(whole.metrics, rel=1e-6, abs=1e-6)


def test_a_long_run_is_thinned_but_keeps_its_peaks_and_metrics(monkeypatch):
    scenario = CASE.with_values({"duration": 0.7, "start": "discharged"})
    full = lclsim.run(scenario)
    monkeypatch.setattr(sampling, "TRACE_ROWS", 100)
    thin = lclsim.run(scenario)
    assert thin.waveforms.t.size <= 101
    assert np.array_equal(thin.waveforms["v_cap_a"], full.waveforms["v_cap_a"][::70])
    assert thin.metrics == full.metrics
    assert thin.metrics["peak_current_a"] >= abs(full.waveforms.phases("i_grid")).max()


def test_files_resolve_the_ripple_or_say_that_they_do_not(tmp_path, monkeypatch):
    scenario = CASE.with_values({"duration": 0.02})
    assert lclsim.run(scenario, out=tmp_path).waveforms.step == pytest.approx(5e-6)
    monkeypatch.setattr(sampling, "TRACE_ROWS", 500)
    result = lclsim.run(scenario, out=tmp_path)
    assert result.waveforms.step == pytest.approx(50e-6)
    assert any("aliases the switching ripple" in warning for warning in result.warnings)


def test_more_rows_than_memory_allows_are_refused():
    with pytest.raises(lclsim.InputError, match=r"output.step: gives 600,000,000 rows.*600 us"):
        CASE.with_values({"duration": 600, "output.step": "1 us"})


def test_the_duration_need_not_be_whole_samples():
    scenario = CASE.with_values({"duration": 0.02005, "output.step": 1e-5})
    seen = []
    waveforms = lclsim.run(scenario, progress=lambda *report: seen.append(report)).waveforms
    assert waveforms.t[-1] == pytest.approx(0.02005)
    assert seen == sorted(seen) and seen[-1] == pytest.approx((0.02005, 0.02005))


def test_an_unstable_loop_stops_early_and_says_what_ran_away():
    unstable = {"controller.damping_gain": 0, "controller.proportional_gain": 30}
    values = {"duration": 5, "controller.sample_time": 20e-6, **unstable}
    result = lclsim.run(CASE.with_values(values))
    stop = result.recording.divergence
    assert result.status == "diverged" and stop.time < 0.1
    assert abs(stop.value) > stop.limit
    assert result.waveforms.t[-1] == pytest.approx(stop.time)
    assert result.waveforms[stop.signal][-1] == stop.value
    assert abs(result.waveforms[stop.signal][:-1]).max() <= stop.limit


def test_the_current_limit_is_the_short_circuit_current_of_the_filter():
    with Simulation(CASE) as simulation:
        while not simulation.done:
            simulation.step((1, 1, 1))
        stop = simulation.divergence
    assert stop.signal.startswith("i_")
    assert stop.limit == pytest.approx(PEAK / (2 * np.pi * FREQUENCY * (L1 + L2)))


def test_a_command_that_is_not_a_number_stops_the_run():
    with Simulation(CASE) as simulation:
        simulation.run(0.01)
        simulation.step((0.5, np.nan, 0.5))
        assert simulation.done
        assert str(simulation.divergence) == "leg_b stopped being a number at 0.01 s"
        assert all(np.isfinite(values).all() for values in simulation.waveforms.values())
        assert simulation.result().status == "diverged"


def test_severe_but_survivable_events_are_no_divergence():
    events = [
        {"at": 0.05, "set": {"grid.sag.residual": 0}},
        {"at": 0.1, "set": {"grid.sag.residual": 1, "grid.phase": "180 deg"}},
    ]
    scenario = CASE.with_values({"start": "discharged", "duration": 0.3, "events": events})
    assert lclsim.run(scenario).status == "ok"


@pytest.mark.parametrize("step", [2.5e-5, 1e-4, 2e-4])
def test_rows_locked_to_a_pulsed_voltage_get_a_warning_with_a_step_that_reads_it_right(step):
    def error_and_warnings(step):
        values = {"filter": {"L1": 5e-3}, "grid.inductance": 3e-3, "controller": {"type": "pi"}}
        scenario = CASE.with_values(values | {"duration": 0.4, "output.step": step})
        result = lclsim.run(scenario)
        t, v_pcc = result.waveforms.t, result.waveforms.space_vector("v_pcc")
        peak = abs(np.mean((v_pcc * np.exp(-2j * np.pi * FREQUENCY * t))[t > 0.2]))
        assert list(result.warnings) == preflight(scenario)
        return abs(peak / result.metrics["pcc_voltage_v"] - 1), result.warnings

    error, (warning,) = error_and_warnings(step)
    assert error > 0.03 and "bias the waveform of v_pcc" in warning
    error, warnings = error_and_warnings(warning.split('"')[1])
    assert error < 0.005 and not warnings
