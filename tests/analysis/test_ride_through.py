"""One-cycle sequence values, finding a fault, and what a run says about it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.plants import PLANTS

import lclsim
from lclsim.analysis.conditions import Conditions
from lclsim.analysis.faults import find_faults
from lclsim.analysis.sequences import sequence_values
from lclsim.analysis.waveforms import Waveforms
from lclsim.results.summary import outcome

LAB = PLANTS["falkowski2020"]
T = np.arange(0, 0.2, 70e-6)  # no whole number of rows in a cycle
FRAME = np.exp(1j * math.tau * 50 * T)


def values_of(v, i):
    turns = dict(zip("abc", np.exp(-1j * math.tau / 3 * np.arange(3)), strict=True))
    pairs = (("v_pcc", v), ("i_grid", i))
    signals = {f"{name}_{n}": (x * turn).real for name, x in pairs for n, turn in turns.items()}
    return sequence_values(Waveforms(T, signals), 50)


def test_sequences_of_a_supported_type_c_sag():
    fifth = 0.05 / FRAME**5
    values = values_of(0.75 * FRAME + 0.25 / FRAME + fifth, -0.5j * (FRAME + 1 / FRAME) + fifth)
    assert np.abs(values.v_negative) == pytest.approx(0.25, abs=1e-4)
    assert values.reactive_current == pytest.approx(0.5, abs=1e-4)
    assert values.negative_reactive_current == pytest.approx(0.5, abs=1e-4)
    assert values.phase_currents[:, -1] == pytest.approx([0, 0.866, 0.866], abs=1e-4)


@pytest.mark.parametrize(("lag", "rise"), [(1e-9, 18.0e-3), (5e-3, 24.5e-3), (10e-3, 34.6e-3)])
def test_the_window_delays_a_step(lag, rise):
    step = -np.expm1(-np.maximum(T - 0.05, 0) / lag)
    values = values_of(FRAME * (T < 0.05), -1j * step * FRAME)  # with no voltage left to go by
    assert values.t[np.argmax(values.reactive_current >= 0.9)] - 0.05 == pytest.approx(
        rise, abs=3e-4
    )


def run(*changes, duration=0.6, **sections):
    events = [{"at": at, "set": values} for at, values in changes]
    return lclsim.run(LAB.scenario("pi", duration=duration, events=events, **sections))


SAG = (0.2, {"grid.sag.residual": 0.5}), (0.35, {"grid.sag.residual": 1})
SUPPORT = {"ride_through": {"k": 2}}


def test_the_headline_and_the_page_are_about_the_fault(tmp_path):
    result = run(*SAG, controller=SUPPORT)
    kind, words = outcome(result)
    assert kind == "good"
    assert words.startswith("Rode through a sag to 50 % at 0.2 s for 0.15 s: 10.3 A of reactive")
    result.save(tmp_path)
    assert "one-cycle sequence values" in (tmp_path / "report.html").read_text("utf-8")
    assert outcome(lclsim.load_results(tmp_path)) == (kind, words)


def test_a_fault_is_found_without_its_events():
    result = run(*SAG, grid={"short_circuit_ratio": 5})
    assert "no reactive support" in outcome(result)[1]
    unrelated = [{"at": 0.5, "set": {"grid.phase": 0}}]
    conditions = Conditions.of(result.scenario.with_values({"events": unrelated}))
    (fault,) = find_faults(replace(result.recording, detail=()), conditions)
    assert (fault.start, fault.end) == pytest.approx((0.2, 0.35), abs=1e-3)
    assert fault.depth == pytest.approx(-0.5, abs=0.05)


def test_a_trip_or_a_power_that_stays_away_is_no_ride_through():
    tripped = run(*SAG, converter={"protection": {"overcurrent": 1.45 * LAB.rated_current}})
    assert tripped.metrics["rode_through"] == 0
    assert "so it did not ride through a sag to 50 %" in outcome(tripped)[1]
    slow = {"ride_through": {"k": 4, "recovery_rate": 0.1}}
    assert "rode_through" not in run(*SAG, controller=slow).metrics
    assert run(*SAG, controller=slow, duration=1.5).metrics["rode_through"] == 0


def test_the_deepest_of_several_and_one_that_lasts():
    result = run((0.1, {"grid.sag.residual": 1.15}), (0.15, {"grid.sag.residual": 1}), SAG[0])
    assert result.metrics["fault_start_s"] == 0.2
    assert outcome(result)[1].startswith("In a sag to 50 % at 0.2 s (the deepest of 2 faults)")


@pytest.mark.parametrize("change", [{"grid.phase": "90 deg"}, {"grid.sag.residual": 0.92}])
def test_a_jump_in_phase_or_a_small_step_is_no_fault(change):
    assert "fault_start_s" not in run((0.2, change)).metrics
