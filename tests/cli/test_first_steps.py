import json
import shutil
from pathlib import Path

import pytest
from support.scenario_files import FULL, MINIMAL, PLANT, write

from lclsim.cli import main
from lclsim.scenario import load_scenario
from lclsim.scenario.schema.sections import CONTROLLER_TYPES
from lclsim.scenario.shipped import shipped_scenarios


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LCLSIM_DEBUG", raising=False)


def test_init_replaces_a_file_only_when_forced(capsys):
    Path("study.yaml").write_text("mine")
    assert main(["init"]) == 2
    assert "--force" in capsys.readouterr().err
    assert Path("study.yaml").read_text() == "mine"
    assert main(["init", "--force"]) == 0
    assert load_scenario("study.yaml").controller.type == "multivariable_fcs"


def test_every_copied_example_is_complete():
    for name in shipped_scenarios():
        if name.startswith("examples/"):
            assert main(["init", f"{name}/mine.yaml", "--example", name]) == 0
            assert main(["check", f"{name}/mine.yaml"]) == 0


def test_a_copy_brings_the_files_that_it_extends():
    files = shipped_scenarios()
    name = next(name for name in files if "\nextends:" in "\n" + files[name].read_text("utf-8"))
    assert main(["init", "mine", "--example", name]) == 0
    copy, original = load_scenario("mine.yaml"), load_scenario(files[name])
    assert (copy.filter, copy.controller) == (original.filter, original.controller)


@pytest.mark.parametrize(
    ("argv", "meant"),
    [(["init", "--example", "distorted"], "distorted_grid"), (["list", "pii"], "pi")],
)
def test_an_unknown_name_gets_a_suggestion(capsys, argv, meant):
    assert main(argv) == 2
    assert f'did you mean "{meant}"' in capsys.readouterr().err


def test_list_shows_controllers_settings_and_examples(capsys):
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    assert all(
        word in printed for word in [*CONTROLLER_TYPES, "grid_current_gain", "distorted_grid"]
    )
    assert main(["list", "Multivariable-FCS", "--json"]) == 0
    [controller] = json.loads(capsys.readouterr().out)["controllers"].values()
    assert {row["key"]: row["default"] for row in controller["settings"]}["sample_time"] == "20 us"


def test_check_reports_on_each_file(tmp_path, capsys):
    write(tmp_path, FULL.replace("20 uF", "20"), "slip.yaml")
    write(tmp_path, FULL.replace("20 uF", "20 uH"), "bad.yaml")
    assert main(["check", "bad.yaml", "slip.yaml", "--json"]) == 2
    bad, slip = json.loads(capsys.readouterr().out)["files"]
    assert bad["errors"][0].startswith("bad.yaml:5: filter.C")
    assert slip["errors"] == [] and slip["warnings"][0].startswith("slip.yaml:5: filter.C")


def test_check_finds_what_a_run_would_refuse(tmp_path, capsys):
    write(tmp_path, "t,a,b,c\n0,1,0,0\n0.1,x,0,0\n", "gates.csv")
    gates = "grid: {voltage: 400}\ncontroller: {type: playback, file: gates.csv}"
    write(tmp_path, PLANT + gates, "gates.yaml")
    write(tmp_path, MINIMAL.replace(", C: 20 uF", ""), "no_capacitor.yaml")
    assert main(["check", "gates.yaml", "no_capacitor.yaml"]) == 2
    printed = capsys.readouterr().err
    assert "gates.csv:3: " in printed and "no_capacitor.yaml:4: controller.type: " in printed


def test_check_runs_no_code_and_compiles_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("LCLSIM_CACHE", str(tmp_path / "cache"))
    write(tmp_path, "open('ran', 'w')", "mine.py")
    write(tmp_path, MINIMAL.replace("multivariable_fcs", "python, class: 'mine.py:Mine'"))
    assert main(["check", "study.yaml"]) == 0
    assert not Path("ran").exists() and not Path("cache").exists()


def test_check_prints_a_scenario_that_loads(tmp_path, capsys):
    assert main(["check", str(write(tmp_path, FULL)), "--print"]) == 0
    assert load_scenario(write(tmp_path, capsys.readouterr().out, "b.yaml")) == load_scenario(
        "study.yaml"
    )


def findings(capsys):
    return {each["name"]: each for each in json.loads(capsys.readouterr().out)["findings"]}


def test_doctor_finds_this_machine_ready(capsys):
    assert main(["doctor", "--json"]) == 0
    assert {"C compiler", "Cache", "OpenModelica", "PyFMI"} <= findings(capsys).keys()


def test_doctor_gives_remedies(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setenv("LCLSIM_CACHE", str(write(tmp_path, "a file") / "cache"))
    assert main(["doctor", "--json"]) == 2
    found = findings(capsys)
    assert not found["C compiler"]["works"] and "unset" in found["C compiler"]["detail"]
    assert not found["Cache"]["works"] and "LCLSIM_CACHE" in found["Cache"]["detail"]


@pytest.mark.skipif(not shutil.which("true"), reason="needs the program true")
def test_doctor_tries_the_compiler_that_cc_names(monkeypatch, capsys):
    monkeypatch.setenv("CC", "true")
    assert main(["doctor", "--json"]) == 2
    assert "no library that this Python can load" in findings(capsys)["C compiler"]["detail"]


def test_doctor_names_the_missing_package(monkeypatch, capsys):
    monkeypatch.setattr("lclsim.cli._environment.find_spec", lambda package: None)
    assert main(["doctor", "--json"]) == 0
    assert "`pip install distributed`" in findings(capsys)["distributed"]["detail"]


@pytest.mark.parametrize(
    ("changes", "limit_us"),
    [
        ([], 20),
        (["controller.type=pi"], 50),
        (["controller.type=pi", "converter.pwm_update=double"], 100),
        (["controller.type=pi", "converter.carrier_frequency=20kHz"], 25),
    ],
)
def test_a_dead_time_must_be_shorter_than_a_pulse(tmp_path, capsys, changes, limit_us):
    check = ["check", str(write(tmp_path, MINIMAL)), *(f"--set={each}" for each in changes)]
    assert main([*check, f"--set=converter.dead_time={0.99 * limit_us}us"]) == 0
    assert main([*check, f"--set=converter.dead_time={1.01 * limit_us}us"]) == 2
    assert f", {limit_us} us, so pulses" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("more", "warns"),
    [
        ("converter.dead_time=30us", False),
        ("reference.q=1kvar", True),
    ],
)
def test_a_playback_says_that_it_ignores_a_reference(tmp_path, capsys, more, warns):
    write(tmp_path, "t,a,b,c\n0,1,0,0\n0.1,0,0,0\n", "gates.csv")
    write(tmp_path, MINIMAL.replace("multivariable_fcs", "playback, file: gates.csv"))
    assert main(["check", "study.yaml", "--set", more]) == 0
    assert ("does not steer" in capsys.readouterr().err) == warns


def test_a_failing_plant_is_called_by_its_models_name(tmp_path, capsys):
    assert main(["run", str(write(tmp_path, MINIMAL)), "--set", "filter.R1=1e30"]) == 2
    assert "Plant failed at t = 0 s" in capsys.readouterr().err
