"""`lclsim tune` on real runs."""

import csv
import json

import pytest
from support import own_controllers
from support.browser import needs_chromium, probe

import lclsim
from lclsim.cli import main
from lclsim.scenario.shipped import shipped_folder

EXAMPLE = shipped_folder() / "examples" / "tuning.yaml"
BASIC = shipped_folder() / "examples" / "basic.yaml"
SHORT = {"duration": 0.2, "analysis.cycles": 5}


def own(name, **settings):
    controller = {"type": "python", "class": f"{own_controllers.__file__}:{name}"}
    return lclsim.load_scenario(BASIC, SHORT | {"controller": controller | {"settings": settings}})


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    return lclsim.tune(lclsim.load_scenario(EXAMPLE, SHORT), budget=25, out=folder), folder


def test_the_example_is_brought_within_its_switching_frequency(example):
    tuning, _ = example
    assert not tuning.start.feasible
    assert tuning.feasible
    assert all(run.outcome.metrics["switching_frequency_hz"] <= 7300 for run in tuning.best.runs)


def test_the_tuned_file_gives_the_reported_figures_on_seen_and_unseen_grids(example):
    _, folder = example
    document = json.loads((folder / "tuning.json").read_text())
    assert main(["run", str(folder / "tuned.yaml")]) == 0
    for part in (document["searched"], document["held_out"]):
        thd = {}
        for name, changes in part["grids"].items():
            again = lclsim.run(lclsim.load_scenario(folder / "tuned.yaml", changes))
            assert again.metrics == pytest.approx(part["after"]["runs"][name]["metrics"])
            thd[name] = again.metrics["thd_percent"]
        assert part["after"]["worst"] == pytest.approx(max(thd.values()))
    with (folder / "trials.csv").open() as file:
        assert {row["grid"] for row in csv.DictReader(file)} == set(document["searched"]["grids"])


@needs_chromium
def test_the_report_draws_the_search(example):
    coloured, text = probe(example[1] / "report.html", "return document.body.innerText;")
    assert len(coloured) == 7
    assert min(coloured) > 0
    assert "Held-out grids" in text


def test_options_pose_a_search_whose_result_does_not_depend_on_the_workers(capsys):
    command = ["tune", str(BASIC), "--set", "duration=0.2", "--set", "analysis.cycles=5", "--json"]
    command += ["--vary", "controller.proportional_gain=2ohm..15ohm:log", "--budget", "10"]
    command += ["--vary", "controller.measured_share", "--minimise", "harmonic_17_percent"]
    command += ["--grid", "grid.harmonics=[{order: 17, magnitude: 1%}],grid.inductance=1mH"]
    command += ["--constraint", "p_w>=7.9kW", "--constraint", "p_w<=8.1kW"]
    documents = []
    for jobs in ("1", "2"):
        assert main([*command, "--jobs", jobs]) == 0
        documents.append(json.loads(capsys.readouterr().out))
    assert documents[0] == documents[1]
    found = documents[0]
    assert found["constraints"] == {"p_w": {"min": 7900, "max": 8100}}
    assert found["searched"]["after"]["worst"] < found["searched"]["before"]["worst"]


def test_constraints_that_nothing_meets_are_said_to_be_so(capsys):
    bound = "switching_frequency_hz<=7.3kHz"  # with a carrier of 10 kHz
    assert main(["tune", str(BASIC), "--constraint", bound, "--budget", "3", "--jobs", "1"]) == 1
    printed = capsys.readouterr().out
    assert "None of 3 settings meets the constraints" in printed
    assert "switching_frequency_hz is 10 kHz" in printed


def test_a_users_controller_cannot_win_by_delivering_less():
    keys = {"vary": {"controller.settings.share": [0.2, 0.97]}, "minimise": "current_rms_a"}
    scenario = own("Mine", share=1)
    tuning = lclsim.tune(scenario, jobs=1, **keys)
    assert tuning.settings == {"controller.settings.share": 0.97}
    assert "p_w" in scenario.expect
    assert list(tuning.scenario.expect) == ["stable"]
    assert "leaves out a bound" in tuning.warnings[-1]
    free = lclsim.tune(scenario, jobs=1, power_tolerance=None, **keys)
    assert free.settings == {"controller.settings.share": 0.2}


def test_a_controller_that_never_runs_is_an_error():
    with pytest.raises(lclsim.InputError, match="no run has a result"):
        lclsim.tune(own("Broken"), jobs=1, vary={"controller.sample_time": {}})
    with pytest.raises(lclsim.InputError, match="no setting with a value"):
        lclsim.tune(own("Mine"))
