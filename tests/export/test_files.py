"""The command, and what the files that it writes contain."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest
from fmpy import extract, read_model_description, simulate_fmu
from fmpy.validation import validate_fmu
from support.exported import IMPERFECTIONS, ROOT, SIGNALS, Instance, example, exported

import lclsim
from fmu_build import find_c_compiler, toolchain
from fmu_build.builtin import fmi_headers
from lclsim.cli import main
from lclsim.export.omissions import omissions

BASIC = str(ROOT / "scenarios" / "examples" / "basic.yaml")
EVERY_FMU = [(part, fmi) for part in ("plant", "controller", "loop") for fmi in (2, 3)]


def page(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("documentation/index.html").decode()


@pytest.mark.parametrize(("part", "fmi"), EVERY_FMU)
def test_every_fmu_is_valid_and_described(part, fmi, basic):
    assert validate_fmu(str(basic(part, fmi))) == []
    description, text = read_model_description(basic(part, fmi)), page(basic(part, fmi))
    assert description.fmiVersion == f"{fmi}.0"
    assert (description.modelExchange is not None) == (part == "plant")
    variables = {each.name: each for each in description.modelVariables}
    assert (variables["i_grid[2]"].unit, variables["v_dc"].unit) == ("A", "V")
    for variable in variables.values():
        if variable.causality in ("input", "output", "parameter"):
            assert variable.description
            assert f"<code>{variable.name}</code>" in text


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_plant_has_the_scenarios_values_in_both_kinds(fmi, basic):
    with Instance(basic("plant", fmi)) as plant:
        for name, value in {"filter.Rc": 1, "filter.L2": 2.3e-3, "dcSource.voltage": 700}.items():
            assert plant[name] == float(plant.variables[name].start) == value
    options = {"stop_time": 5e-3, "output_interval": 1e-3, "start_values": {"legs[1]": 0.7}}
    stepped = simulate_fmu(basic("plant", fmi), fmi_type="CoSimulation", **options)
    solved = simulate_fmu(
        basic("plant", fmi), fmi_type="ModelExchange", relative_tolerance=1e-9, **options
    )
    assert abs(stepped["i_grid[1]"]).max() > 10
    for name in SIGNALS:
        assert solved[name] == pytest.approx(stepped[name], abs=1e-3)


def test_an_exported_plant_runs_in_a_scenario_but_is_not_exported_again(basic, tmp_path):
    scenario = example("basic", {"plant": {"fmu": str(basic("plant"))}})
    result, direct = lclsim.run(scenario), lclsim.run(example())
    assert result.warnings == direct.warnings
    assert np.allclose(result.waveforms["i_grid_a"], direct.waveforms["i_grid_a"], atol=1e-8)
    for part in ("plant", "loop"):
        with pytest.raises(lclsim.InputError, match="export the part controller"):
            exported(scenario, part, tmp_path)


@pytest.mark.parametrize("part", ["plant", "controller", "loop"])
def test_exporting_again_compiles_nothing(part, basic, tmp_path, monkeypatch):
    basic(part)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("started a compiler"))
    scenario = example("basic", (IMPERFECTIONS if part == "loop" else {}) | {"name": "Another"})
    lclsim.export_fmu(scenario, part, tmp_path / "9 µ-grid.fmu", on_build=pytest.fail)
    with Instance(tmp_path / "9 µ-grid.fmu") as instance:
        assert instance.description.coSimulation.modelIdentifier == f"{part}_9___grid"


@pytest.mark.skipif(sys.platform != "linux", reason="names a Linux binary")
def test_the_sources_build_without_python(basic, tmp_path):
    folder = tmp_path / "loop"
    extract(basic("loop"), folder)
    binary = folder / "binaries" / "linux64" / "loop2.so"
    binary.unlink()
    options = ["-std=c11", "-shared", "-fPIC", "-Wl,--no-undefined", f"-I{fmi_headers()}"]
    source = folder / "sources" / "fmu.c"
    subprocess.run([*find_c_compiler().command, *options, source, "-o", binary, "-lm"], check=True)
    rebuilt, shipped = (simulate_fmu(str(each), stop_time=0.01) for each in (folder, basic("loop")))
    assert rebuilt["i_grid[1]"] == pytest.approx(shipped["i_grid[1]"], abs=1e-8)


def test_what_is_left_out_is_said_in_a_warning_and_on_the_page(basic, tmp_path, capsys):
    target = tmp_path / "new folder" / "plant.fmu"
    values = [
        'name=<script>&"',
        "converter.dead_time=2us",
        "sensors.v_dc.noise=1",
        "events=[{at: 10 ms, set: {grid.frequency: 49}}]",
    ]
    sets = [word for value in values for word in ("--set", value)]
    assert main(["export", BASIC, *sets, "--part", "plant", "-o", str(target)]) == 0
    errors, text = capsys.readouterr().err, page(target)
    for words in ("dead time of 2 ", "sensors: measurement errors", "grid.frequency at 10 ms"):
        assert words in errors
        assert words in text
    assert "<script>" not in text
    assert '<script>&"' in read_model_description(target).description


def test_each_part_warns_of_just_what_it_lacks():
    scenario = example("recorded_grid", IMPERFECTIONS | {"converter.delay": 0})
    keys = {
        part: [warning.partition(":")[0] for warning in omissions(scenario, part)]
        for part in ("plant", "controller", "loop")
    }
    assert keys == {
        "plant": ["converter.dead_time", "sensors", "grid.recording"],
        "controller": ["converter.dead_time", "sensors", "converter.delay"],
        "loop": ["grid.recording"],
    }
    assert not any(omissions(example(), part) for part in keys)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "scenario.yaml"], "ending in .fmu"),
        (["-o", "x.fmu", "--platform", "amiga"], "no platform 'amiga'; choose from linux, windows"),
        (["-o", "x.fmu", "--platform", "aarch64-windows"], "needs the ziglang package"),
        (["-o", f"{BASIC}/x.fmu"], "is a file"),
    ],
)
def test_a_bad_request_is_refused_at_once(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(toolchain, "find_zig", lambda: None)
    assert main(["export", BASIC, "--part", "loop", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
