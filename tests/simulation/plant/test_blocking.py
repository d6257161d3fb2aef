"""The blocked bridge: its diodes, the pre-charge circuit, and a link that cannot go negative."""

import numpy as np
import pytest
from support.diode_circuit import blocked_bridge
from support.exported import SIGNALS, Instance, example, exported, largest_error
from support.plant_bench import Bench
from support.plants import FAR_PLANTS

import lclsim
from lclsim.errors import InputError
from pycontrollers.controllers import BUILT_IN

UNARMED = {"converter.protection": {}}  # shares the compiled plants of the protection's tests


def start_up(inductance, voltage, bypassed, **values):
    link = {"capacitance": 1e-3, "start_voltage": voltage}
    precharge = {"resistance": 10, "bypassed": bypassed}
    converter = {"dc_voltage": 650, "enabled": False, "dc_link": link, "precharge": precharge}
    return {"duration": 0.1, "converter": converter, "filter": {"L1": inductance}} | values


def peak(waveforms, start=0.0, end=np.inf):
    rows = (waveforms.t >= start) & (waveforms.t <= end)
    return max(abs(waveforms[f"i_conv_{phase}"][rows]).max() for phase in "abc")


# From runs of motulator 0.18: the DC voltage by time, and the peak phase current.
@pytest.mark.parametrize(
    ("case", "voltages", "current"),
    [
        ((10.14e-3, 500, True), {0.01: 544.2, 0.02: 552.0, 0.04: 555.5}, 6.91),
        ((10e-3, 1, False), {0.01: 217.4, 0.02: 351.4, 0.05: 497.3, 0.1: 540.2}, 26.99),
        ((10e-3, 1, True), {0.01: 718.1, 0.02: 737.1, 0.1: 737.1}, 110.2),
    ],
)
def test_the_start_up_is_motulators(case, voltages, current):
    result = lclsim.run(example(values=start_up(*case)))
    run = result.waveforms
    found = np.interp(list(voltages), run.t, run["v_dc"])
    assert found == pytest.approx(list(voltages.values()), rel=1e-3)
    assert peak(run) == pytest.approx(current, rel=1e-3)
    assert result.stable is None and result.metrics["switching_frequency_hz"] == 0
    assert str(result).splitlines()[1].startswith("Blocked")


def test_the_communication_step_plays_no_part():
    ends = []
    for steps in (1, 13, 2000):
        bench = Bench(start_up(10e-3, 1, False, **{"converter.precharge.bypass_voltage": 300}))
        bench.set({"gates_enabled": 0})
        for _ in range(steps):
            bench.step(0.023 / steps, legs=(1, 0, 1))
        ends.append([bench.read("v_dc"), *bench.read("i_conv")])
    assert ends[0][0] > 450  # past what the resistors allow by then
    assert ends[1:] == [pytest.approx(ends[0], abs=1e-6)] * 2


def test_the_bypass_closes_at_its_voltage_as_an_event_would_close_it():
    values = start_up(10e-3, 1, False, duration=0.03)
    slow = lclsim.run(example(values=values | {"output.step": 1e-6})).waveforms
    closing = np.interp(300, slow["v_dc"], slow.t)
    event = {"at": closing, "set": {"converter.precharge.bypassed": True}}
    by_event, by_voltage = (
        lclsim.run(example(values=values | more)).waveforms["v_dc"]
        for more in ({"events": [event]}, {"converter.precharge.bypass_voltage": 300})
    )
    assert by_voltage == pytest.approx(by_event, abs=1e-3) and by_event[-1] > slow["v_dc"][-1] + 50


@pytest.mark.parametrize("load", [0, -400], ids=["rectifying", "emptied"])
def test_blocking_under_load_agrees_with_small_time_steps(load):
    link = {"capacitance": 2e-4, "load_resistance": 40}
    changes = {"converter.enabled": False, "converter.dc_link.source_current": load}
    values = {"converter.dc_link": link, "reference.p": -12e3, "duration": 0.018} | UNARMED
    scenario = example(values=values | {"events": [{"at": 0.01, "set": changes}]})
    run = lclsim.run(scenario).waveforms
    start = {name: run[name][100] for name in run} | {"t": 0.01}
    currents, v_dc = blocked_bridge(scenario.with_values(changes), start, 0.008)
    assert abs(currents).max() > 5
    found = [run[f"i_conv_{phase}"][-1] for phase in "abc"]
    assert found == pytest.approx(currents, abs=2e-3 * peak(run))
    assert run["v_dc"][-1] == pytest.approx(v_dc, abs=0.2)
    assert run["v_dc"].min() >= 0 and (run["v_dc"].min() == 0) == bool(load)


def test_a_link_that_its_load_empties_stays_at_zero_and_recovers():
    values = {
        "duration": 0.7,
        "converter.dc_link": {"capacitance": 480e-6, "source_current": -6},
        "reference": {"v_dc": 700},
        "events": [{"at": t, "set": {"grid.sag.residual": r}} for t, r in ((0.1, 0), (0.2, 1))],
    }
    result = lclsim.run(example(values=values))
    assert result.waveforms["v_dc"].min() == 0
    assert result.metrics["dc_voltage_v"] == pytest.approx(700, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", FAR_PLANTS)
def test_far_plants_charge_to_the_line_peak(name):
    plant = FAR_PLANTS[name]
    voltage, frequency = plant.grid["voltage"], plant.grid["frequency"]
    resistance = voltage**2 / plant.rated_power
    link = {"capacitance": 0.5 / frequency / resistance, "start_voltage": 0}
    values = {
        "duration": 40 / frequency,
        "converter": {"dc_voltage": plant.dc_voltage, "enabled": False, "dc_link": link},
        "converter.precharge": {"resistance": resistance},
        "filter": plant.filter,
        "grid": plant.grid,
        "controller.sample_time": plant.modulated_sample_time,
    }
    result = lclsim.run(example(values=values))
    line_peak = np.sqrt(3) * result.metrics["capacitor_voltage_v"]
    assert 0.98 * line_peak < result.waveforms["v_dc"][-1] < 1.001 * line_peak


@pytest.mark.parametrize("kind", BUILT_IN)
def test_a_release_is_as_clean_as_a_start(kind):
    """The grid turns while the gates are off, so the controller must have kept synchronising."""
    changes = {"converter.enabled": False}, {"grid.phase": 1.0}, {"converter.enabled": True}
    events = [{"at": at, "set": c} for at, c in zip((0.1, 0.15, 0.40003), changes, strict=True)]
    values = {"controller": {"type": kind}, "duration": 0.7, "events": events}
    result = lclsim.run(example(values=values | UNARMED))
    run = result.waveforms
    assert peak(run, 0.39, 0.4) < 1e-5
    assert peak(run, 0.4) < 1.2 * peak(run, end=0.1)
    assert result.stable and result.on_target


def test_a_run_that_cannot_be_blocked_names_the_key():
    with lclsim.Simulation(example()) as run, pytest.raises(InputError, match="enabled: true"):
        run.set({"converter.enabled": False})


@pytest.mark.slow
def test_a_loop_fmu_is_blocked_released_and_tripped_as_a_run_is(tmp_path):
    values = {"converter.enabled": False, "converter.protection": {"overcurrent": 12}}
    events = [{"at": 0.00505, "set": {"converter.enabled": True}}]
    rows = []
    with Instance(exported(example(values=values), "loop", tmp_path, fmi=3)) as loop:
        for half_sample in range(601):
            loop.set({"gates_enabled": float(half_sample > 100)})
            rows.append([loop.time, *loop.get(SIGNALS)])
            loop.step(5e-5)
        trip = loop.get(["plant_enabled", "plant_trip_cause", "plant_trip_time"])
    scenario = example(values=values | {"events": events})
    assert largest_error(rows, scenario) < 1e-6
    assert trip == pytest.approx([0, 1, lclsim.run(scenario).metrics["trip_time_s"]])
