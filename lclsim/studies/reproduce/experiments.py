"""Choosing the papers' scenario files and running them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.scenario import Scenario
from lclsim.scenario.shipped import shipped_folder
from lclsim.studies.reproduce.rows import Row, judge_claim
from lclsim.studies.reproduce.runs import Runs
from lclsim.studies.reproduce.verdicts import Verdict

FORMAT = 1


@dataclass(frozen=True)
class Experiment:
    """One scenario file: whether its own `expect` block holds, and the rows of its claims."""

    paper: str
    scenario: str
    name: str
    passed: bool
    failures: tuple[str, ...]
    rows: tuple[Row, ...]


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".yaml", ".yml"))


def _chosen_files(choice: str) -> list[Path]:
    papers = shipped_folder() / "papers"
    shipped = {folder.name: _files_in(folder) for folder in papers.iterdir() if folder.is_dir()}
    names = sorted(shipped)
    shipped |= {f"{path.parent.name}/{path.stem}": [path] for path in _files_in(papers)}
    path = Path(choice)
    if path.is_file():
        return [path]
    if path.is_dir() and (files := _files_in(path)):
        return files
    if name := match_name(choice.removeprefix("papers/").rstrip("/"), shipped):
        return shipped[name]
    if path.is_dir():
        raise InputError(f"{choice}: this folder has no scenario files (*.yaml)")
    hint = did_you_mean(choice, shipped) or f"the papers are {', '.join(names)}"
    raise InputError(f'"{choice}" is neither a shipped paper nor a file or folder; {hint}')


def find_experiments(choices: Sequence[str] = ()) -> list[Path]:
    """Return the files of the chosen papers, experiments, files or folders; by default all."""
    if not choices:
        return _files_in(shipped_folder() / "papers")
    found = {path.resolve(): path for choice in choices for path in _chosen_files(choice)}
    return list(found.values())


def run_experiment(scenario: Scenario, runs: Runs) -> Experiment:
    """Run a scenario file, and whatever else its claims need."""
    path = (scenario.path or Path(scenario.name)).absolute()
    with scenario.locating_problems():
        outcome = runs.outcome(scenario)
        rows = [judge_claim(scenario, number, runs) for number in range(len(scenario.published))]
    failures = [str(check) for check in outcome.checks if not check.passed]
    if not outcome.passed and not failures:
        failures = ["the run diverged"]
    return Experiment(
        path.parent.name, path.stem, scenario.name, outcome.passed, tuple(failures), tuple(rows)
    )


def count_verdicts(experiments: Iterable[Experiment]) -> dict[str, int]:
    """Return how many rows have each verdict."""
    counts = Counter(row.verdict for experiment in experiments for row in experiment.rows)
    return {str(verdict): counts[verdict] for verdict in Verdict}


def to_document(experiments: Sequence[Experiment]) -> dict[str, Any]:
    """Return what ``--json`` prints."""
    return {
        "format": FORMAT,
        "passed": all(experiment.passed for experiment in experiments),
        "verdicts": count_verdicts(experiments),
        "rows": [
            {"paper": experiment.paper, "scenario": experiment.scenario, **asdict(row)}
            for experiment in experiments
            for row in experiment.rows
        ],
        "scenarios": [
            {key: value for key, value in vars(experiment).items() if key != "rows"}
            for experiment in experiments
        ],
    }
