"""`start: steady` begins at the operating point, with every clock at zero."""

import math

import numpy as np
import pytest
from support.plants import FAR_PLANTS, PLANTS
from support.rig import build_rig

import lclsim
from lclsim.errors import InputError
from lclsim.export.omissions import omissions
from pycontrollers.controllers import BUILT_IN

WEAK = lclsim.Scenario.model_validate(
    {
        "start": "steady",
        "duration": 0.2,
        "converter": {"dc_voltage": 700, "rated_power": 10e3},
        "filter": {"L1": 3.5e-3, "R1": 0.1, "C": 10e-6, "Rc": 1, "L2": 2.3e-3, "R2": 0.1},
        "grid": {"voltage": 400, "short_circuit_ratio": 3},
        "controller": {"type": "pi"},
        "reference": {"p": 8e3},
    }
)
RATED_CURRENT = math.sqrt(2 / 3) * 10e3 / 400

OWN_CLASS = """
from pycontrollers.blocks import GridFollower, duty_ratios

class Own:
    def __init__(self, nominal, sample_time):
        self.follower, self.sum = GridFollower(nominal, sample_time), 0j

    def step(self, measured, wanted):
        reference = self.follower.step(measured, wanted) * (0.5 if measured.t >= 0.1 else 1)
        frame = self.follower.frame
        error = reference - measured.i_grid / frame
        self.sum += 0.1 * error
        u = (8 * error + self.sum + 326) * frame - 6 * (measured.i_conv - measured.i_grid)
        return duty_ratios(u, measured.v_dc)
"""


def about_the_start(result):
    return [warning for warning in result.recording.warnings if warning.startswith("start")]


def assert_begins_as_a_long_run_goes_on(scenario, later=2.0):
    """Compare with a run from rest, a whole number of every period later."""
    steady = lclsim.run(scenario)
    events = [{"at": event.at + later, "set": event.set} for event in scenario.events]
    values = {"start": None, "duration": later + scenario.duration, "events": events}
    long, first = lclsim.run(scenario.with_values(values)).waveforms, steady.waveforms
    rows = len(first.t)

    assert first.t[0] == 0 and not about_the_start(steady)
    for name, scale in (("i_grid_a", RATED_CURRENT), ("v_pcc_b", 327), ("v_dc", 700)):
        assert first[name] == pytest.approx(long[name][-rows:], abs=1e-3 * scale)


def test_its_first_cycles_may_be_measured():
    assert not lclsim.run(WEAK).warnings


def test_the_pcc_of_a_weak_grid_sees_no_overvoltage():
    def highest(start):
        return np.abs(lclsim.run(WEAK.with_values({"start": start})).waveforms["v_pcc_a"]).max()

    assert highest("steady") < 327 < 400 < highest("synchronised")


INTERHARMONIC = [{"order": 5, "magnitude": 0.03}, {"order": 7.31, "magnitude": 0.01, "phase": 1}]


@pytest.mark.parametrize(
    "values",
    [
        {"grid.phase": 2.0, "converter.dead_time": 2e-6, "converter.delay": 2},
        {"grid.frequency": 49.5, "converter.pwm_update": "double"},
        {"grid.frequency": 60, "converter.carrier_frequency": 7001},
        {"grid.phase_scale": [0.9, 1, 1], "grid.harmonics": INTERHARMONIC},
        {
            "grid.harmonics": INTERHARMONIC,
            "events": [{"at": 0.05, "set": {"grid.harmonics.1.phase": 2, "reference.q": 1e3}}],
        },
        {"converter.dc_link": {"capacitance": 5e-4, "source_current": 12}, "reference.v_dc": 750},
    ],
    ids=["phase", "double update", "free carrier", "distorted", "event", "DC link"],
)
def test_it_begins_where_a_long_run_ends_up(values):
    assert_begins_as_a_long_run_goes_on(WEAK.with_values(values))


@pytest.mark.parametrize("kind", BUILT_IN)
def test_every_controller_delivers_from_the_first_cycle_on(kind):
    plant = PLANTS["geng2023"]
    result = lclsim.run(plant.scenario(kind, start="steady"))
    rows = result.waveforms
    power = 1.5 * rows.space_vector("v_pcc") * rows.space_vector("i_grid").conj()
    cycle = round(0.02 / rows.step)

    assert not about_the_start(result)
    assert abs(power[:cycle].mean() - power[-cycle:].mean()) < 0.01 * plant.rated_power
    assert power[:cycle].mean().real == pytest.approx(plant.rated_power, rel=0.05)


@pytest.mark.parametrize("name", FAR_PLANTS)
def test_far_from_the_laboratory(name):
    plant = FAR_PLANTS[name]
    rows = lclsim.run(plant.scenario("pr", start="steady", duration=0.1)).waveforms
    assert np.abs(rows.space_vector("i_grid")) == pytest.approx(plant.rated_current, rel=0.02)


def test_a_users_class_is_run_in_and_reads_the_runs_own_time(tmp_path):
    (tmp_path / "own.py").write_text(OWN_CLASS)
    own = {"type": "python", "class": f"{tmp_path / 'own.py'}:Own"}
    result = lclsim.run(WEAK.with_values({"controller": own, "grid.short_circuit_ratio": 20}))
    current = np.abs(result.waveforms.space_vector("i_grid"))

    assert current[:1000] == pytest.approx(0.8 * RATED_CURRENT, rel=0.01)
    assert current[-1] == pytest.approx(0.4 * RATED_CURRENT, rel=0.02)


def test_a_simulation_resets_to_the_operating_point_with_its_counters_at_zero():
    with lclsim.Simulation(WEAK) as simulation:
        first = simulation.measure()
        simulation.run(0.01)
        assert simulation.waveforms["transitions"][0] == 0
        assert simulation.reset() == first
    assert first.t == 0
    assert 1.5 * (first.v_pcc * first.i_grid.conjugate()).real == pytest.approx(8e3, rel=0.01)


def test_a_recorded_grid_is_run_in_on_its_first_cycle(tmp_path):
    t = np.arange(1400) / 6400
    phases = [326.6 * np.cos(100 * np.pi * t + 1 - k * math.tau / 3) for k in range(3)]
    file = tmp_path / "grid.csv"
    np.savetxt(file, np.transpose([t, *phases]), delimiter=",", header="t,v_a,v_b,v_c", comments="")
    recorded = lclsim.run(WEAK.with_values({"grid.recording.file": str(file)})).waveforms
    synthetic = lclsim.run(WEAK.with_values({"grid.phase": 1})).waveforms
    assert recorded["i_grid_a"] == pytest.approx(synthetic["i_grid_a"], abs=0.02)


@pytest.mark.slow
def test_the_protection_is_armed_at_zero():
    def run(limit):
        return lclsim.run(WEAK.with_values({"converter.protection.overcurrent": limit})).waveforms

    assert not run(19)["trip_cause"].any()
    tripped = run(15)
    assert tripped["trip_cause"][-1] == 1 and -1e-9 < tripped["trip_time"][-1] < 0.004


def test_a_loop_that_runs_away_before_zero_has_diverged(tmp_path):
    result = lclsim.run(WEAK.with_values({"controller.damping_gain": -30}), out=tmp_path / "out")
    assert result.metrics["diverged"] and result.divergence.time == 0
    assert "no steady state" in about_the_start(result)[0]
    assert (tmp_path / "out" / "report.html").is_file()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"grid.short_circuit_ratio": 1}, "power"),
        ({"converter.dc_link": {"capacitance": 0.5, "source_current": 14}}, "DC voltage"),
    ],
)
def test_a_loop_that_does_not_settle_says_so(values, cause):
    (warning,) = about_the_start(lclsim.run(WEAK.with_values(values)))
    assert "has not settled" in warning and cause in warning


def test_a_link_cannot_have_a_start_voltage_too():
    link = {"capacitance": 1e-3, "start_voltage": 0}
    with pytest.raises(InputError, match="start_voltage: contradicts"):
        lclsim.run(WEAK.with_values({"converter.dc_link": link}))


def test_an_export_says_that_it_starts_otherwise():
    assert any(text.startswith("start: steady") for text in omissions(WEAK, "loop"))


# Its source follows the time itself, and sags at 0.1 s.
OWN_PLANT = """
model Own
  constant Real pi = 3.141592653589793;
  input Real legs[3];
  output Real i_grid[3](each start = 0, each fixed = true);
  output Real i_conv[3](each start = 0, each fixed = true);
  output Real v_cap[3](each start = 0, each fixed = true);
  output Real v_pcc[3] = {peak*cos(100*pi*time - 2*pi*k/3) for k in 0:2};
  output Real v_dc = 700;
  Real peak = if time < 0.1 then 326.6 else 300;
  Real node[3] = v_cap + i_conv - i_grid;
equation
  3.5e-3*der(i_conv) = v_dc*(legs - fill(sum(legs)/3, 3)) - node;
  10e-6*der(v_cap) = i_conv - i_grid;
  2.3e-3*der(i_grid) = node - v_pcc;
end Own;
"""


@pytest.mark.slow
def test_a_users_plant_keeps_its_own_time_and_says_what_it_cannot_do(tmp_path):
    (tmp_path / "Own.mo").write_text(OWN_PLANT)
    plant = {"model": "Own", "files": tmp_path / "Own.mo"}
    scenario = WEAK.with_values({"plant": plant, "grid.short_circuit_ratio": None})
    result = lclsim.run(scenario)
    rows = result.waveforms

    assert not about_the_start(result)
    assert np.abs(rows.space_vector("i_grid")[:990]) == pytest.approx(16.33, rel=0.01)
    assert rows["v_pcc_a"][[0, 800, 1200]] == pytest.approx([326.6, 326.6, 300])
    (warning,) = about_the_start(lclsim.run(scenario.with_values({"start": "synchronised"})))
    assert "cannot charge the capacitors of your plant" in warning


@pytest.mark.parametrize("fmi", [2, 3])
def test_a_strict_fmu_of_another_tool_takes_the_negative_times(fmi, tmp_path):
    current = {"name": "i", "scale": -1e3}
    signals = {"legs": {"name": "gate", "scale": 2, "offset": -1}, "v_cap": "-u", "v_pcc": "-u"}
    signals |= {"i_grid": current, "i_conv": current, "v_dc": "0.7 kV"}
    plant = {"fmu": build_rig(tmp_path, fmi), "signals": signals}
    values = {"plant": plant, "filter": {"L1": 4e-3}, "grid.short_circuit_ratio": None}
    rows = lclsim.run(WEAK.with_values(values | {"duration": 0.02})).waveforms
    assert rows.t[-1] == pytest.approx(0.02)
    assert rows.space_vector("i_grid")[0] != 0  # the rig itself starts with no current


@pytest.mark.slow
def test_the_studies_take_a_steady_start(tmp_path):
    scenario = WEAK.with_values({"impedance": {"points": 0, "frequencies": [200]}})
    from_rest = scenario.with_values({"start": None})
    for study in (lclsim.review_design, lclsim.scan_impedance):
        assert str(study(scenario)) == str(study(from_rest))
