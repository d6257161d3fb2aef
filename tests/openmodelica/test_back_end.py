"""OpenModelica as the plant's compiler. An export is slow, so there are only four, all cached."""

import ctypes
import os
from pathlib import Path

import pytest
from support.agreement import largest_difference
from support.fmus import write_model
from support.openmodelica import needs_omc

import lclsim
from fmu_build import BuildError, ModelSpec, build_fmu, omc, openmodelica
from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import ModelError
from lclsim.cli import main
from lclsim.scenario import load_scenario
from lclsim.scenario.shipped import shipped_folder
from lclsim.simulation.preparation import PreparedScenario
from pycontrollers.master import Change, Experiment, Master, Playback, Timing, open_plant
from pycontrollers.master.model_exchange import ModelExchangePlant

EXAMPLES = shipped_folder() / "examples"
RELAY = Path(__file__).with_name("Relay.mo")
# Nothing is at its default, so a value that missed the FMU would show.
EVERY_VALUE = {
    "duration": "60 ms",
    "start": "discharged",
    "filter": {"L1": 3e-3, "R1": 0.15, "C": 12e-6, "Rc": 2, "L2": 2e-3, "R2": 0.05},
    "grid": {
        "voltage": 380,
        "frequency": 51,
        "phase": 0.3,
        "inductance": [1e-3, 1.5e-3, 0.5e-3],
        "resistance": [0.1, 0.3, 0.2],
        "phase_scale": [1.02, 0.95, 0.9],
        "negative_sequence": {"magnitude": 0.02, "phase": 1},
        "sag": {"type": "D", "residual": 0.9, "phase_jump": 0.1},
        "harmonics": [
            {"order": 5, "magnitude": 0.03, "phase": 0.5, "sequence": "positive"},
            {"order": 3.5, "magnitude": 0.02, "phases": "b"},
        ],
    },
    "events": [
        {"at": "20.03 ms", "set": {"grid.inductance": 2e-3, "grid.sag.residual": 0.6}},
        {"at": "30 ms", "set": {"grid.frequency": 49}, "ramp": "5 ms"},
    ],
}
EVERY_PART = {
    "duration": "60 ms",
    "converter.dc_link": {"capacitance": 3e-3, "load_resistance": 300, "source_current": 7},
    "load.resistance": [30, 35, 40],
    "events": [
        {"at": "20 ms", "set": {"breaker.closed": False}},
        {"at": "30 ms", "set": {"converter.dc_link.source_current": 5}},
        {"at": "40 ms", "set": {"breaker.closed": True}},
        {"at": "50 ms", "set": {"load.connected": False}},
    ],
}


@needs_omc
@pytest.mark.parametrize(
    ("name", "values", "bound"),
    [("distorted_grid", {}, 1e-6), ("basic", EVERY_VALUE, 1e-6), ("breaker", EVERY_PART, 1e-4)],
    ids=["finite set", "every value", "every part"],
)
def test_both_compilers_give_the_same_run(name, values, bound):
    scenario = load_scenario(EXAMPLES / f"{name}.yaml", values)
    ours, theirs = (lclsim.run(scenario, compiler=each) for each in ("builtin", "openmodelica"))
    assert 0 < largest_difference(ours.waveforms, theirs.waveforms) < bound
    for metric in ("thd_percent", "p_w", "switching_frequency_hz", "peak_current_a"):
        assert theirs.metrics[metric] == pytest.approx(ours.metrics[metric], rel=1e-3)


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


@needs_omc
@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="measures memory as Linux does")
def test_memory_is_flat_over_a_million_steps_and_many_runs():
    values = {"duration": "30 s", "output.step": "0.1 s"}
    scenario = load_scenario(EXAMPLES / "distorted_grid.yaml", values)
    with PreparedScenario(scenario, "openmodelica") as prepared:
        master = prepared.start()
        master.run(until=0.5)
        before = resident_megabytes()
        master.run(until=20.5)
        assert master.runaway is None and resident_megabytes() - before < 2
    folder = build_fmu(ModelSpec("GridConverter.Plants.Plant"), "openmodelica")
    before = resident_megabytes()
    for _ in range(2000):
        with open_plant(folder) as plant:
            plant.initialise({})
            plant.change({"grid.voltage": 390}, 0.0)
    assert resident_megabytes() - before < 20
    # A new instance for each run would have taken all of these.
    assert ctypes.CDLL(None).pthread_key_create(ctypes.byref(ctypes.c_uint()), None) == 0


@needs_omc
def test_an_instance_that_is_used_again_remembers_nothing_and_two_can_take_turns():
    scenario = load_scenario(EXAMPLES / "basic.yaml", EVERY_VALUE)
    first = lclsim.run(scenario, compiler="openmodelica").waveforms
    with (
        lclsim.Simulation(scenario, compiler="openmodelica") as again,
        lclsim.Simulation(EXAMPLES / "basic.yaml", compiler="openmodelica") as other,
    ):
        while not again.done:
            again.step()
            other.step()
        assert largest_difference(first, again.result().waveforms) < 1e-9


def relay_outputs(plant, changes=()):
    gates = Playback([0, 1.03e-3, 2.5e-3, 4e-3], [[0, 0, 0], [1, 0, 0], [0, 0, 0], [1, 0, 0]])
    plant.initialise({"rate": 700})
    master = Master(plant, gates, Experiment(5e-3, Timing(1e-4, False), changes=changes))
    master.run()
    return {name: values[-1] for name, values in master.trace().items()}


@needs_omc
def test_auto_falls_back_and_events_happen_at_their_times():
    with open_plant(build_fmu(ModelSpec("Relay", (RELAY,)))) as plant:
        assert plant.fmu.description.generationTool.startswith("OpenModelica")
        steady = relay_outputs(plant)
        doubled = relay_outputs(plant, [Change(2.25e-3, {"rate": 1400})])
    # The sawtooth has risen by 3.5 in all, or by 1.575 + 3.85.
    saw = ("i_grid_a", "i_grid_b", "i_grid_c")
    assert [steady[name] for name in saw] == pytest.approx([1, 3, 3 / 700], rel=1e-6)
    assert [doubled[name] for name in saw] == pytest.approx([0.85, 5, 5e-3 - 0.425 / 1400], 1e-6)
    for outputs in (steady, doubled):
        assert (outputs["i_conv_a"], outputs["i_conv_b"]) == pytest.approx((7, 4.53e-3), rel=1e-9)
        assert (outputs["v_cap_a"], outputs["v_cap_b"]) == pytest.approx((2, 2 * 2.47e-3), 1e-9)


@needs_omc
def test_an_euler_fmu_gets_a_warning_and_our_integrator():
    script = f"""
        loadFile({omc.modelica_string(RELAY)});
        buildModelFMU(Relay, version="2.0", fmuType="me_cs", platforms={{"static"}});"""
    entry = entry_path("Euler", [script, RELAY.read_bytes(), *openmodelica.fingerprint()])
    folder = ensure_entry(entry, lambda folder: omc.run_script(script, folder))
    with open_plant(folder / "Relay.fmu") as plant:
        assert isinstance(plant, ModelExchangePlant)
        assert "takes one Euler step" in plant.warnings[0]
        assert relay_outputs(plant)["i_grid_c"] == pytest.approx(3 / 700, rel=1e-6)


@needs_omc
@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("Real x;\nequation\nx = 1 +;", 4, "No viable alternative"),
        ("Real x;\nequation\n\nx = nothing;", 5, "nothing not found"),
        ("Real x, y;\nequation\nx = y;", 1, "Too few equations"),
    ],
)
def test_errors_have_file_and_line(tmp_path, body, line, cause):
    folder = tmp_path / 'a "µ" \\ folder'
    folder.mkdir()
    with pytest.raises(ModelError) as caught:
        build_fmu(write_model(folder, body), "openmodelica")
    first = str(caught.value).splitlines()[0]
    assert first.startswith(f"{folder / 'M.mo'}:{line}: OpenModelica: ") and cause in first


@needs_omc
def test_omc_is_found_through_its_home(monkeypatch, tmp_path):
    program = omc.find_omc().resolve()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("OPENMODELICAHOME", str(program.parents[1]))
    assert omc.find_omc() == program


def test_without_omc_the_error_says_how_to_get_it(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OPENMODELICAHOME", raising=False)
    assert not openmodelica.available()
    with pytest.raises(BuildError, match=r"openmodelica\.org.*OPENMODELICAHOME"):
        build_fmu(ModelSpec("GridConverter.Plants.Plant"), "openmodelica")
    assert main(["run", str(EXAMPLES / "basic.yaml"), "--compiler", "openmodelica"]) == 2
    assert "omc was not found" in capsys.readouterr().err
