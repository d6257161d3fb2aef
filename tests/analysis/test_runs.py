"""The analysis of real runs."""

import json
import re
from pathlib import Path

from pytest import approx

from lclsim.cli import main
from lclsim.scenario import metric_names

ROOT = Path(__file__).parents[2]
EXAMPLE = str(ROOT / "scenarios" / "examples" / "distorted_grid.yaml")


def test_analyze_gives_the_figures_of_a_run_from_its_waveforms(tmp_path, capsys):
    assert main(["run", EXAMPLE, "--json", "--out", str(tmp_path)]) == 0
    run = json.loads(capsys.readouterr().out)["metrics"]
    assert main(["analyze", str(tmp_path / "waveforms.csv"), "--json"]) == 0
    measured = json.loads(capsys.readouterr().out)["metrics"]
    assert run.keys() - measured.keys() == {"stable", "oscillation_percent", "diverged"}
    assert measured == approx({name: run[name] for name in measured}, rel=1e-4, abs=1e-4)


def test_the_manual_defines_every_metric():
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "analysis.md").read_text("utf-8")))
    names = metric_names.WINDOW_METRICS | metric_names.RUN_METRICS | metric_names.EVENT_METRICS
    assert {name for name in names if not name.startswith("harmonic")} <= documented
