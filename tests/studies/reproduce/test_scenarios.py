"""Every experiment of every paper meets its own bounds, and every claim gets a verdict."""

import re
from pathlib import Path

import pytest
from support.papers import PAPERS

from lclsim.scenario import load_scenario
from lclsim.studies.reproduce.experiments import find_experiments, run_experiment
from lclsim.studies.reproduce.runs import Runs
from lclsim.studies.reproduce.verdicts import MARGIN

PAGE = Path(__file__).parents[3] / "docs" / "reproduction.md"


@pytest.fixture(scope="module")
def runs():
    return Runs()


def test_all_five_papers_are_there():
    papers = {path.parent.name for path in find_experiments()}
    assert papers == {"falkowski2020", "geng2023", "guo2023", "gupta2022", "weights2022"}


@pytest.mark.parametrize(
    "path", find_experiments(), ids=lambda path: path.relative_to(PAPERS).with_suffix("").as_posix()
)
def test_experiment(path, runs):
    scenario = load_scenario(path)
    assert scenario.expect
    for claim in scenario.published:
        assert claim.tolerance is None or claim.tolerance <= MARGIN * abs(claim.value)

    experiment = run_experiment(scenario, runs)
    assert experiment.passed, experiment.failures

    # A finite-set run's last digits depend on the processor, so its figures are not compared.
    section = PAGE.read_text(encoding="utf-8").partition(f"### {experiment.paper}\n")[2]
    table = section.partition("\n#")[0].replace("\\", "")
    listed = re.findall(rf"^\| {experiment.scenario} \| (.*?) \|", table, re.MULTILINE)
    assert listed == [row.claim for row in experiment.rows], (
        "renew the tables of docs/reproduction.md with `lclsim reproduce --markdown`"
    )
