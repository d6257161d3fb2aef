import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from support.random_scenarios import SCENARIOS, seeded
from support.scenario_files import FULL, write

import lclsim
from lclsim.cli import main

FIXED_METRICS = {"thd_percent", "thd50_percent", "p_w", "q_var", "switching_frequency_hz"}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LCLSIM_DEBUG", raising=False)
    write(tmp_path, FULL)


def run(capture, *options, file="study.yaml"):
    status = main(["run", file, "--json", *options])
    return status, json.loads(capture.readouterr().out)


def test_the_summary_shows_metrics_and_slips(capsys):
    assert main(["run", "study.yaml", "--set", "grid.harmonics.0.phase=44"]) == 0
    printed = capsys.readouterr()
    assert "Distorted grid" in printed.out and "THD" in printed.out
    assert (printed.out + printed.err).count('did you mean "44 deg"') == 1


def test_the_resolved_scenario_gives_the_same_result(capsys):
    status, first = run(capsys, "--set", "events.0.set.reference.p=-6kW", "--out", "out")
    assert (status, first["status"]) == (0, "ok") and first["metrics"].keys() >= FIXED_METRICS
    assert first["metrics"]["p_w"] == pytest.approx(-6e3, rel=0.05)
    assert json.loads(Path("out/metrics.json").read_text())["format"] == 1
    assert run(capsys, "--out", "out", file="out/scenario.yaml")[1]["metrics"] == first["metrics"]
    # Without files fewer rows are recorded, so the exact steps round differently.
    unsaved = lclsim.run("out/scenario.yaml").metrics
    assert unsaved == pytest.approx(first["metrics"], rel=1e-6, abs=1e-6)


def test_a_missed_expectation_exits_with_1(capsys):
    status, result = run(capsys, "--set", "expect.thd_percent.max=0.01")
    assert (status, result["status"]) == (1, "ok")


def test_a_divergence_exits_with_1(capsys):
    unstable = "controller={type: pi, proportional_gain: 500, damping_gain: -500}"
    status, result = run(capsys, "--set", unstable, "--set", "expect={}")
    assert (status, result["status"]) == (1, "diverged")


def test_results_never_replace_a_users_scenario(tmp_path, capsys):
    write(tmp_path, FULL, "scenario.yaml")
    assert main(["run", "scenario.yaml", "--out", "."]) == 2
    assert "scenario.yaml" in capsys.readouterr().err
    assert Path("scenario.yaml").read_text(encoding="utf-8") == FULL


def test_a_warm_run_loads_no_compiler_or_plotting(capsys):
    assert run(capsys)[0] == 0
    code = (
        "import sys; from lclsim.cli import main; assert main(['run', 'study.yaml']) == 0\n"
        "heavy = {'scipy', 'casadi', 'matplotlib', 'pandas', 'jinja2', 'Cython'}\n"
        "heavy |= {'lclsim.files.tables', 'lclsim.results.folder'}\n"
        "sys.exit(sorted(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_long_run_cleanly(capsys):
    assert run(capsys)[0] == 0
    code = (
        "import signal, sys; from lclsim.cli import main, _terminal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "_terminal._SECONDS_BETWEEN_LOG_LINES = 0\n"
        "sys.exit(main(['run', 'study.yaml', '--set', 'duration=3000', '--out', 'out']))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True) as child:
        assert child.stderr.readline().startswith("Simulating")
        child.send_signal(signal.SIGINT)
        assert child.stderr.read().endswith("Interrupted.\n")
    assert child.returncode == 130 and not Path("out").exists()


@seeded(60)
@given(SCENARIOS)
def test_random_scenarios_end_in_a_result(values):
    result = lclsim.run(lclsim.Scenario(**values))
    assert result.status in ("ok", "diverged")
    assert all(math.isfinite(value) for value in result.metrics.values())
    json.dumps(result.to_json(), allow_nan=False)
    assert "nan" not in str(result).lower().replace(values["name"].lower(), "").split()
