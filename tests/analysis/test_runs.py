"""The analysis of real runs."""

import json
import re
from pathlib import Path

from pytest import approx

import lclsim
from lclsim.cli import main
from lclsim.scenario.schema import metric_names

ROOT = Path(__file__).parents[2]
EXAMPLE = str(ROOT / "scenarios" / "examples" / "distorted_grid.yaml")


def test_analyze_gives_the_figures_of_a_run_from_its_waveforms(tmp_path, capsys):
    assert main(["run", EXAMPLE, "--json", "--out", str(tmp_path)]) == 0
    run = json.loads(capsys.readouterr().out)["metrics"]
    assert main(["analyze", str(tmp_path / "waveforms.csv"), "--json"]) == 0
    measured = json.loads(capsys.readouterr().out)["metrics"]
    verdicts = {"stable", "oscillation_percent", "diverged", "on_target", "target_error_percent"}
    assert run.keys() - measured.keys() == verdicts | {"tripped"}
    for name in ("peak_current_a", "peak_converter_current_a"):  # the file has rows between samples
        assert run[name] - 1e-6 <= measured.pop(name) < 1.01 * run[name]
    assert measured == approx({name: run[name] for name in measured}, rel=1e-4, abs=1e-4)


def test_metrics_do_not_depend_on_what_is_written():
    step = [{"at": 0.1, "set": {"reference.p": 0}}]
    scenario = lclsim.load_scenario(EXAMPLE, {"events": step, "expect": {}})
    coarse, fine = (lclsim.run(scenario.with_values({"output.step": s})) for s in (1e-3, 4e-6))
    assert coarse.metrics == approx(fine.metrics, rel=1e-6, abs=1e-6)
    # A reference of zero is still a reference.
    assert 0 < fine.metrics["event1.recovery_time_s"] < 5e-3
    assert 0 < fine.metrics["tracking_error_a"] < 0.5


def test_the_manual_defines_every_metric():
    pages = (page for page in (ROOT / "docs").rglob("*.md") if page.name != "scenario.md")
    documented = set(re.findall(r"`(\w+)`", "".join(page.read_text("utf-8") for page in pages)))
    documented |= {
        f"{device}_{kind}_loss_w" for device in documented for kind in ("conduction", "switching")
    }
    names = metric_names.WINDOW_METRICS | metric_names.RUN_METRICS | metric_names.EVENT_METRICS
    assert {name for name in names if not name.startswith("harmonic")} <= documented


def test_limits_on_the_current_are_judged_only_while_it_reaches_the_grid():
    window = {"analysis.windows": {"connected": {"start": 0.1, "end": 0.2}}}
    result = lclsim.run(lclsim.load_scenario(ROOT / "scenarios/examples/breaker.yaml", window))
    for name in ("ieee519_pass", "ieee519_ratio", "ieee1547_pass", "ieee1547_ratio"):
        assert f"connected.{name}" in result.metrics and name not in result.metrics
        assert "the breaker is open" in result.why_missing(name)
    assert "trd_percent" in result.metrics and "IEEE" not in str(result)


def test_a_tripped_converter_meets_no_limit_and_does_not_settle():
    window = {"analysis.windows": {"before": {"start": 0.06, "end": 0.1}}}
    scenario = lclsim.load_scenario(ROOT / "scenarios/examples/trip.yaml", window)
    result = lclsim.run(scenario)
    of_event = ("event1.settling_time_s", "event1.recovery_time_s")
    for name in ("ieee519_pass", "ieee519_ratio", "ieee1547_pass", "ieee1547_ratio", *of_event):
        assert "the bridge is blocked" in result.why_missing(name)
    assert {"before.ieee519_ratio", "trd_percent", "event1.peak_current_a"} <= set(result.metrics)
    assert "no settling time" in str(result) and "IEEE 519-2014: met" not in str(result)
    named = lclsim.run(scenario.with_values({"analysis.response.signal": "current"}))
    assert "event1.settling_time_s" in named.metrics


def test_rounding_errors_have_no_power_factor():
    dead = {"reference.p": 0, "events": [{"at": 0.1, "set": {"grid.sag.residual": 0}}]}
    result = lclsim.run(lclsim.load_scenario(ROOT / "scenarios/examples/basic.yaml", dead))
    assert "no apparent power" in result.why_missing("power_factor")
