"""Figures that a weak grid could falsify: by the pulses of an L filter, or by its own drop."""

import math

import pytest

import lclsim

PEAK = 400 * math.sqrt(2 / 3)
SAG = [(0.1, {"grid.sag.residual": 0.7}), (0.6, {"grid.sag.residual": 1})]


def run(ratio, changes=(), duration=0.5, bridge="switched", **sections):
    values = {
        "duration": duration,
        "start": "steady",
        "converter": {"dc_voltage": 700, "rated_power": 1e4, "bridge": bridge},
        "filter": {"L1": 5.8e-3, "R1": 0.2},
        "grid": {"voltage": 400, "short_circuit_ratio": ratio, "x_over_r": 10},
        "controller": {"type": "pi"},
        "reference": {"p": 4000},
        "events": [{"at": at, "set": values} for at, values in changes],
    }
    return lclsim.run(lclsim.Scenario.model_validate(values | sections))


def test_the_power_behind_an_l_filter_is_that_of_the_source_and_the_grids_loss():
    result = run(1.25)
    rows, metrics = result.recording.detail[-1], result.metrics
    current = rows.space_vector("i_grid")
    source = PEAK * math.e ** (1j * math.tau * 50 * rows.t)
    resistance = 16 / 1.25 / math.hypot(1, 10)
    power = 1.5 * ((source + resistance * current) * current.conj()).real.mean()
    assert metrics["p_w"] == pytest.approx(power, rel=0.003)
    averaged = run(1.25, bridge="averaged").metrics
    assert metrics["pcc_voltage_v"] == pytest.approx(averaged["pcc_voltage_v"], rel=0.003)
    assert metrics["tracking_error_a"] < 0.002


def test_a_fault_behind_an_l_filter_is_that_of_the_averaged_bridge():
    switched, averaged = (run(2, SAG, 1, bridge).metrics for bridge in ("switched", "averaged"))
    assert switched["fault_duration_s"] == pytest.approx(0.5)
    for name in ("fault_voltage_percent", "fault_active_current_a"):
        assert switched[name] == pytest.approx(averaged[name], rel=0.01)


def test_rows_that_are_locked_to_the_carrier_give_no_fault_figures():
    result = run(2, SAG[:1], 0.2, output={"step": 1e-4})
    assert "locked to the carrier" in result.why_missing("fault_voltage_percent")


def test_a_step_is_measured_on_the_current_and_not_on_the_pulsed_power():
    step = [(0.2, {"reference.p": 7000})]
    name, on_current = "event1.settling_time_s", {"response": {"signal": "i_d"}}
    assert "pulses" in run(3, step).why_missing(name)
    switched, averaged = (
        run(3, step, bridge=bridge, analysis=on_current).metrics[name]
        for bridge in ("switched", "averaged")
    )
    assert switched == pytest.approx(averaged, rel=0.05)


@pytest.mark.parametrize("kind", ["pi", "grid_forming"])
@pytest.mark.parametrize("angle", ["60 deg", "-60 deg"])
def test_a_jump_in_phase_is_no_fault(kind, angle):
    lcl = {"L1": 3.4e-3, "R1": 0.1, "C": 1e-5, "Rc": 2, "L2": 2e-3, "R2": 0.1}
    result = run(1.5, [(0.2, {"grid.phase": angle})], filter=lcl, controller={"type": kind})
    assert "fault_start_s" not in result.metrics


ISLAND = {
    "controller": {"type": "grid_forming"},
    "grid": {"voltage": 400},
    "breaker": {"closed": True},
    "load": {"power": 6e3, "power_factor": 0.95},
}


def test_an_island_behind_an_l_filter_is_that_of_the_averaged_bridge():
    switched, averaged = (
        run(None, [(0.1, {"breaker.closed": False})], 0.6, bridge, **ISLAND).metrics
        for bridge in ("switched", "averaged")
    )
    for name in ("load_voltage_v", "p_w"):
        assert switched[name] == pytest.approx(averaged[name], rel=0.005)


@pytest.mark.slow
def test_the_bench_does_not_count_pulses_as_an_islands_voltage():
    levels = []
    for bridge in ("switched", "averaged"):
        scenario = run(None, (), 0.05, bridge, **ISLAND).scenario
        trial = lclsim.comply(scenario, "grid-forming", only="island_idle", jobs=1)["island_idle"]
        levels.append(trial.charts[0].series[0].y[-1])
    assert levels[0] == pytest.approx(levels[1], rel=0.02)
