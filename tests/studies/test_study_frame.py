"""The smallest study that the frame can carry."""

import json
from dataclasses import dataclass
from operator import attrgetter

import pytest
from support.sweeps import write_study

import lclsim
from lclsim.execution.jobs import Job
from lclsim.execution.pool import Pool
from lclsim.report import Page
from lclsim.studies.frame.progress import run_counter
from lclsim.studies.frame.result import Output, StudyResult


@dataclass
class Powers(StudyResult):
    stem = "powers"
    rows: list

    def to_json(self):
        return {"rows": self.rows}

    def __str__(self):
        return f"{len(self.rows)} runs"

    def _page(self):
        return Page("Powers", str(self))

    def _tables(self):
        return {"powers.csv": self.rows}


def powers(scenario, values, out=None, also=(), progress=None):
    output = Output(out, also)
    jobs = [Job(scenario, {"reference.p": p}, attrgetter("scenario.reference.p")) for p in values]
    with Pool(1) as pool:
        outcomes = pool.map(jobs, run_counter(progress, len(jobs)))
    rows = [{"p": each.kept} if each.has_result else {"status": each.status} for each in outcomes]
    return output.deliver(Powers(rows))


@pytest.fixture
def scenario(tmp_path):
    return lclsim.load_scenario(write_study(tmp_path))


def test_a_study_runs_its_jobs_and_saves_its_folder(scenario, tmp_path):
    out, told = tmp_path / "out", []
    result = powers(scenario, ["2 kW", "3 mH"], out, progress=lambda *step: told.append(step))
    assert result.rows == [{"p": 2000}, {"status": "invalid"}]
    assert told == [(1, 2), (2, 2)]
    assert json.loads((out / "powers.json").read_text()) == result.to_json()
    assert (out / "powers.csv").read_text() == "p,status\n2000.0,\n,invalid\n"
    assert "2 runs" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("out", "also"), [("out", ["mat"]), ("taken/out", [])])
def test_bad_output_is_refused_before_any_run(scenario, tmp_path, out, also):
    (tmp_path / "taken").touch()
    with pytest.raises(lclsim.InputError):
        powers(scenario, [2000], tmp_path / out, also, lambda *_: pytest.fail("it ran"))


def test_a_failure_in_saving_leaves_the_earlier_folder(tmp_path, monkeypatch):
    Powers([{"p": 1}]).save(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(Page, "write", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Powers([{"p": 2}]).save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_error_in_keep_is_the_outcome_of_its_job(scenario):
    with Pool(1) as pool:
        [outcome] = pool.map([Job(scenario, keep=attrgetter("nothing"))])
    assert (outcome.status, outcome.kept) == ("failed", None)
    assert "nothing" in outcome.cause
