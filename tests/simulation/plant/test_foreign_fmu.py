"""FMUs from other tools as the plant."""

import re
import shutil

import numpy as np
import pytest
from support.exported import example, exported
from support.rig import build_rig

import lclsim
from lclsim.errors import InputError
from lclsim.scenario import dump_scenario
from lclsim.simulation.preflight import preflight
from pycontrollers.errors import SetupError
from pycontrollers.master.signals import OUTPUTS

CURRENT = {"name": "i", "scale": -1e3}
SIGNALS = {
    "legs": {"name": "gate", "scale": 2, "offset": -1},
    "i_grid": CURRENT,
    "i_conv": CURRENT,
    "v_cap": "-u",
    "v_pcc": {"name": "u", "offset": -50},
    "v_dc": "0.7 kV",
}
NO_VARIABLE_STEP = ('StepSize="true"', 'StepSize="false"')
FIXED = {
    2: [NO_VARIABLE_STEP, ("<DefaultExperiment", '<DefaultExperiment stepSize="1e-5"')],
    3: [('StepSize="true"', 'StepSize="true" fixedInternalStepSize="1e-5"')],
}


def edited(folder, edits):
    path = folder / "modelDescription.xml"
    text = path.read_text()
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text)
        assert count
    path.write_text(text)
    return folder


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """Gives a scenario in which leg a of the rig goes high at `edge`."""
    built = {fmi: build_rig(tmp_path_factory.mktemp("rig"), fmi) for fmi in (2, 3)}

    def scenario(fmi=2, edits=(), values=None, edge=1.234e-3):
        folder = tmp_path_factory.mktemp("case")
        fmu = edited(shutil.copytree(built[fmi], folder / "rig"), edits)
        (folder / "gates.csv").write_text(f"t,a,b,c\n0,0,0,0\n{edge},1,0,0\n")
        case = {
            "controller": {"type": "playback", "file": folder / "gates.csv", "sample_time": 1e-4},
            "plant": {"fmu": fmu, "signals": SIGNALS, "parameter_names": {"filter.L1": "choke"}},
            "filter.L1": 4e-3,
            "grid.inductance": 0,
            "grid.resistance": 0,
            "reference": {},
        }
        return example("basic", case).with_values(values or {})

    return scenario


def rise(t, start, volts, choke=4e-3):
    return volts / 2 * (1 - np.exp(-np.maximum(t - start, 0) * 2 / choke))


@pytest.mark.parametrize("fmi", [2, 3])
def test_signs_scales_offsets_and_constants_reach_a_strict_fmu(fmi, rig):
    events = [{"at": 0.01, "set": {"plant.parameters.rail": 60}}]
    run = lclsim.run(rig(fmi, values={"events": events, "plant.parameters.cells": 2})).waveforms
    expected = rise(run.t, 1.234e-3, 200) - rise(run.t, 0.01, 80)
    assert run["i_grid_a"] == pytest.approx(expected, abs=1e-5)
    bridge = np.select([run.t < 1.234e-3, run.t < 0.01 - 1e-9], [0, 200], 120)
    assert run["v_pcc_a"] == pytest.approx(bridge - 50)
    assert run["v_cap_a"] == pytest.approx(-bridge)
    assert set(run["v_dc"]) == {700}
    assert not run["i_grid_b"].any()


def test_a_closed_loop_with_dead_time_never_reads_after_setting(rig):
    values = {"controller": {"type": "pi"}, "filter": {"L1": 4e-3}, "converter.dead_time": 2e-6}
    scenario = rig(values=values | {"sensors.i_grid.gain": 1.01})
    assert lclsim.run(scenario).waveforms["i_grid_a"].max() > 1


@pytest.mark.parametrize("fmi", [2, 3])
def test_a_fixed_step_serves_edges_that_fall_on_it(fmi, rig):
    events = [{"at": 0.01, "set": {"plant.parameters.rail": 60}}]
    scenario = rig(fmi, FIXED[fmi], {"plant.parameters.step": 1e-5, "events": events}, 1.23e-3)
    run = lclsim.run(scenario).waveforms
    assert run["i_grid_a"] == pytest.approx(rise(run.t, 1.23e-3, 100) - rise(run.t, 0.01, 40))


@pytest.mark.parametrize(
    "values",
    [
        {"controller": {"type": "grid_current_fcs"}},
        {"converter.bridge": "averaged", "start": "steady", "controller.sample_time": 80e-6},
    ],
)
def test_a_plant_with_one_step_a_sample_gives_the_waveforms_of_a_run(values, tmp_path):
    scenario = example("basic", values)
    folder = tmp_path / "plant"
    shutil.unpack_archive(exported(scenario, "plant", tmp_path), folder, "zip")
    edited(folder, [NO_VARIABLE_STEP, ("(?s)<ModelExchange.*</ModelExchange>", "")])
    found, expected = (
        lclsim.run(x).waveforms for x in (scenario.with_values({"plant.fmu": folder}), scenario)
    )
    assert all(found[name] == pytest.approx(expected[name], abs=1e-6) for name in OUTPUTS)


def test_the_steps_between_sets_and_gets_change_no_waveform(tmp_path):
    values = {"filter": {"L1": 5e-3}, "grid.inductance": 2e-3, "converter.dead_time": 2e-6}
    scenario = example("basic", values | {"start": "steady"})
    shutil.unpack_archive(exported(scenario, "plant", tmp_path), tmp_path / "plant", "zip")
    foreign = edited(tmp_path / "plant", [('Tool="lclsim"', 'Tool="Other"')])
    found = lclsim.run(scenario.with_values({"plant.fmu": foreign})).waveforms
    assert found["i_grid_a"] == pytest.approx(lclsim.run(scenario).waveforms["i_grid_a"], abs=1e-3)


@pytest.mark.parametrize(
    ("removed", "error"), [("<ModelExchange[^>]*>", 1e-9), ("<CoSimulation[^>]*>", 0.01)]
)
def test_fmi_3_gives_the_waveforms_of_a_run_in_both_kinds(removed, error, tmp_path):
    scenario = example("basic", {"events": [{"at": 0.01003, "set": {"grid.voltage": 360}}]})
    shutil.unpack_archive(exported(scenario, "plant", tmp_path, 3), tmp_path / "plant", "zip")
    ready = scenario.with_values({"plant.fmu": edited(tmp_path / "plant", [(removed, "")])})
    found, expected = (lclsim.run(each).waveforms for each in (ready, scenario))
    assert abs(found["i_grid_a"] - expected["i_grid_a"]).max() < error


@pytest.mark.parametrize("unit", ['unit="kAmp"', 'unit="kAmp" displayUnit="A"'])
def test_an_undefined_unit_is_only_a_warning(unit, rig):
    scenario = rig(edits=[('unit="kA"', unit)])
    for warnings in (preflight(scenario), lclsim.run(scenario).warnings):
        assert any("units that it does not define (kAmp)" in each for each in warnings)


def test_a_key_reaches_its_parameter_in_sweeps_and_events(rig):
    names = {"converter.dc_voltage": {"name": "rail", "scale": 0.5}, "grid.inductance": "choke"}
    events = [{"at": 0.01, "set": {"converter.dc_voltage": 600}}]
    scenario = rig(values={"plant.parameter_names": names, "events": events})
    for ratio in (4, 8):
        weak = scenario.with_values({"grid.short_circuit_ratio": ratio})
        run, choke = lclsim.run(weak).waveforms, 400**2 / (ratio * 10e3 * 100 * np.pi)
        expected = rise(run.t, 1.234e-3, 350, choke) - rise(run.t, 0.01, 50, choke)
        assert run["i_grid_a"] == pytest.approx(expected, abs=1e-5)


def test_the_maps_survive_being_written_and_read(rig, tmp_path):
    scenario = rig().with_values({"plant.signals.v_cap.offset": 3})
    (tmp_path / "again.yaml").write_text(dump_scenario(scenario))
    assert lclsim.load_scenario(tmp_path / "again.yaml").plant == scenario.plant
    assert scenario.plant.signals["v_cap"].scale == -1


EVENT = {"at": 0.010005, "set": {"filter.L1": 1e-3}}
NAMES = "plant.parameter_names"


@pytest.mark.parametrize(
    ("edits", "values", "message"),
    [
        ([], {"plant.signals.v_cap": "-uu"}, r'signals\.v_cap: the plant has no "uu\[1\]"'),
        ([], {"plant.signals.legs": "u"}, "map leg_a to a Real input"),
        ([], {"plant.signals.legs": 1}, "cannot be a constant"),
        ([], {"plant.signals.leg_b": "gate[1]"}, "leg_a and leg_b both drive"),
        ([], {"plant.parameters.cells": 1.5}, "is of type Integer, not 1.5"),
        ([], {"plant.parameters.choke": 1}, "plant.parameters sets choke too"),
        ([], {NAMES: {"filter.L1": "chock"}}, 'no parameter chock; did you mean "choke"'),
        ([], {NAMES: {"filter.L3": "choke"}}, r"names\.filter\.L3: unknown key"),
        ([], {NAMES: {"grid.sag": "choke"}}, "is not a number"),
        (
            [],
            {NAMES: {"grid.inductance": "choke"}, "grid.inductance": [1, 2, 3]},
            "differs between",
        ),
        ([], {"events": [EVENT]}, '"choke" of Rig cannot change during a run'),
        ([], {"events": [{"at": 0.01, "set": {"filter.C": 1e-6}}]}, "would have no effect"),
        ([('Identifier="Rig"', 'Identifier="Other"')], {}, "has no binaries/"),
        ([('start="100"', "")], {}, "is not valid"),
        (FIXED[2], {}, r"controller\.file: your plant takes only steps of 10 us"),
        (FIXED[2], {"controller": {"type": "pi"}}, "set converter.bridge to averaged"),
        (FIXED[2], {"converter.dead_time": 2e-6}, r"dead_time: .* no multiple"),
    ],
)
def test_a_check_finds_what_a_run_refuses(edits, values, message, rig):
    for action in (preflight, lclsim.run):
        with pytest.raises((InputError, SetupError), match=message):
            action(rig(edits=edits, values=values))


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"name": "u", "scale": 0}, "a scale of 0 loses"),
        ({"name": "u", "constant": 1}, "a constant has no name"),
        ({"name": "u", "scael": 1}, 'did you mean "scale"'),
    ],
)
def test_a_contradictory_link_is_refused(link, message, rig):
    with pytest.raises(InputError, match=message):
        rig(values={"plant.signals.v_cap": link})
