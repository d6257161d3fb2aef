"""A point that hangs, a table that is locked, and warnings that say the same."""

import json
from pathlib import Path

import pytest
from support.sweeps import OWN, read_rows, write_study

import lclsim
from lclsim.cli import main
from lclsim.execution import time_limit
from lclsim.execution.time_limit import Sign, Watch
from lclsim.studies.sweep.merged_warnings import MergedWarnings


def test_a_hanging_controller_costs_one_row(tmp_path):
    study = write_study(tmp_path, OWN.replace("number: 0", f"held: 1, gate: '{tmp_path / 'gate'}'"))
    vary = {"controller.settings.number": [0, 1, 2]}
    rows = list(lclsim.sweep(study, vary, out=tmp_path / "out", jobs=1, time_limit="4 s"))
    assert [row["status"] for row in rows] == ["ok", "timeout", "ok"]
    assert "time limit of 4 s" in rows[1]["cause"]
    (tmp_path / "gate").touch()
    again = lclsim.sweep(study, vary, out=tmp_path / "out", jobs=1)
    assert (again.reused, again.counts) == (2, {"ok": 3})


@pytest.mark.parametrize(
    ("limit", "story", "is_overdue"),
    [
        (None, [59], False),
        (None, [61], True),
        (None, [50, Sign.ADVANCED, 50, Sign.ADVANCED, 50], False),
        (80, [50, Sign.ADVANCED, 50], True),
        (80, [50, Sign.BUILDING, "Compiling", 900], False),
        (80, [50, Sign.BUILDING, "Compiling", 900, Sign.BUILT, 29], False),
        (80, [50, Sign.BUILDING, "Compiling", 900, Sign.BUILT, 31], True),
    ],
)
def test_what_counts_towards_the_limit(monkeypatch, limit, story, is_overdue):
    passed = [1.0]
    monkeypatch.setattr(time_limit, "monotonic", lambda: sum(passed))
    watch = Watch(limit, is_first_run=False)
    for each in story:
        (passed.append if isinstance(each, int) else watch.note)(each)
    assert bool(watch.why_overdue()) == is_overdue


def test_a_locked_table_loses_no_row(tmp_path, monkeypatch, capsys):
    out = tmp_path / "out"
    command = ["sweep", str(write_study(tmp_path)), "--out", str(out), "--jobs", "1", "--json"]
    replace = Path.replace

    def as_on_windows(path, target):
        if target == out / "results.csv" and target.exists():
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        assert main([*command, "--vary", "reference.p=1kW,2kW,3kW"]) == 0
    printed = capsys.readouterr()
    assert "is locked" in printed.err
    assert len(read_rows(out)) < 3
    complete = Path(json.loads(printed.out)["results"]).read_bytes()
    assert main([*command, "--vary", "reference.p=1kW,2kW,3kW"]) == 0
    assert (out / "results.csv").read_bytes() == complete
    assert len(read_rows(out)) == 3


def test_warnings_that_differ_in_their_figures_are_one():
    texts = [["resonance at 950 Hz", "L1 is small"], ["resonance at 1.2 kHz"], ["L2 is small"]]
    assert MergedWarnings(enumerate(texts)).lines(told=["L2 is small"]) == [
        "resonance at 950 Hz (point 0; 2 points in all, whose figures are in results.csv)",
        "L1 is small (1 point)",
    ]


def test_like_warnings_of_one_point_all_show():
    texts = ["order 5 is large", "order 7 is large"]
    assert MergedWarnings(enumerate([texts, texts])).lines() == [f"{t} (2 points)" for t in texts]


def test_warnings_are_left_out_only_if_all_their_figures_were_told():
    merged = MergedWarnings(enumerate([["3 H is large"], ["5 H is large"]]))
    assert len(merged.lines(told=["3 H is large"])) == 1
    assert merged.lines(told=["3 H is large", "5 H is large"]) == []
