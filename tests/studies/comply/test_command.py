import json

import pytest
from support.code_controllers import flawed
from support.plants import FAR_PLANTS

import lclsim
from lclsim.cli import main
from lclsim.studies.comply.reading import find_code


def test_a_copied_code_is_run_and_reported(lab, tmp_path, capsys):
    own = {
        "name": "<i>mine</i>",
        "grid.frequency": 60,
        "grid.distortion": "en50160",
        "reference.q": 3e3,
        "events": [{"at": 0.1, "set": {"grid.voltage": 10}}],
    }
    file, code, out = tmp_path / "mine.yaml", tmp_path / "strict.yaml", tmp_path / "out"
    file.write_text(lclsim.dump_scenario(lab.with_values(own), defaults=False))
    code.write_text(find_code("en50549").read_text().replace("30 ms", "10 ms"))
    only = "reactive_current_swell,harmonics,underfrequency"
    options = ["--only", only, "--longest-hold", "1s", "--jobs", "1", "--json", "--out", str(out)]
    assert main(["comply", str(file), "--code", str(code), *options]) == 1

    found = json.loads(capsys.readouterr().out)
    assert found == json.loads((out / "comply.json").read_text())
    tests = {test["name"]: test for test in found["tests"]}
    assert [test["status"] for test in tests.values()] == ["fail", "pass", "pass"]
    assert not found["passed"]
    assert tests["reactive_current_swell"]["margin"] < 0 < tests["harmonics"]["margin"]
    assert "57 Hz for 1 s" in tests["underfrequency"]["procedure"]
    assert tests["underfrequency"]["shortened"].endswith("30 minutes; each hold is cut to 1 s")
    assert {"title": "RoCoF (rocof)", "reason": "not chosen"} in found["not_run"]
    assert "distortion" in found["replaced"]["grid"]
    assert {"events", "reference"} <= found["replaced"].keys()
    assert {c["confidence"] for test in tests.values() for c in test["checks"]} == {"C", "own"}

    page = (out / "report.html").read_text()
    assert "no certificate" in page
    assert "<i>" not in page
    again = lclsim.load_scenario(out / "test_underfrequency.yaml")
    assert again.controller == lab.controller
    assert again.grid.distortion is None


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [
        ("raises", "lost"),
        pytest.param("crashes", "crashed", marks=pytest.mark.slow),
        pytest.param("hangs", "timeout", marks=pytest.mark.slow),
    ],
)
def test_a_run_without_a_result_does_not_pass(lab, flaw, cause):
    limit = 5 if flaw == "hangs" else None
    found = lclsim.comply(
        lab.with_values(flawed(flaw)), "en50549", only="harmonics", time_limit=limit
    )
    assert (found["harmonics"].status, found.exit_status) == ("not judged", 1)
    assert cause in str(found)


@pytest.mark.slow
def test_an_unstable_loop_fails_and_is_reported(lab, tmp_path):
    wild = lab.with_values({"controller.proportional_gain": 200, "filter.Rc": 0})
    only = ["harmonics", "deepest_sag", "reactive_current_swell", "rocof", "phase_jump_back"]
    found = lclsim.comply(wild, "en50549", only=only, jobs=1, out=tmp_path)
    assert found.counts == {"fail": 5}
    assert all(trial.charts for trial in found.trials)


@pytest.mark.slow
def test_slow_support_gets_the_time_to_settle(lab):
    drifting = lab.with_values({"controller.volt_var": {}})
    assert lclsim.comply(drifting, "en50549", only="continuous_voltage").passed


def test_what_cannot_be_tested_is_refused(lab):
    unrated = lab.with_values({"controller.ride_through": None, "converter.rated_power": None})
    with pytest.raises(lclsim.InputError, match="rated_power: is missing"):
        lclsim.comply(unrated, "ieee1547")
    with pytest.raises(lclsim.InputError, match='did you mean "rocof"'):
        lclsim.comply(lab, "ieee1547", only=["rocoff"])


@pytest.mark.slow
def test_two_megawatts_pass_a_whole_code():
    wind = FAR_PLANTS["wind_2mw"].scenario(
        "pi", controller={"ride_through": {"k": 2}}, converter={"dc_voltage": 1250}
    )
    found = lclsim.comply(wind, "en50549", longest_hold=5)
    assert found.passed, str(found)
