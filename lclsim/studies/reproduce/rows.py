"""From one claim of a scenario to its row: the figures that it needs, and its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lclsim.analysis.figures import format_metric
from lclsim.errors import InputError, KeyProblem, KeyProblems
from lclsim.scenario import Scenario, load_scenario
from lclsim.scenario.schema.published import Claim, OtherFigure
from lclsim.studies.reproduce import verdicts
from lclsim.studies.reproduce.runs import (
    DESIGN_PREFIX,
    IMPEDANCE_PREFIX,
    NoFigure,
    Runs,
    figure_problem,
)
from lclsim.studies.reproduce.verdicts import Finding, Verdict


@dataclass(frozen=True)
class Row:
    """A published claim against what was obtained.

    Attributes
    ----------
    claim : str
    metric : str
    published, obtained : str
        Both sides in words, with units.
    published_value : float or None
        The paper's figure, if it gives one.
    obtained_values : tuple of float
        The claim's own figure, then the one it is compared with; or the figures of a trend.
    verdict : Verdict
    reason : str
    fitted : bool
        Whether the verdict is an agreement that rests on values chosen to bring it about.
    """

    claim: str
    metric: str
    published: str
    obtained: str
    published_value: float | None
    obtained_values: tuple[float, ...]
    verdict: Verdict
    reason: str
    fitted: bool


def _written(metric: str, value: float) -> str:
    if metric.startswith(IMPEDANCE_PREFIX):
        return f"{value:.0f} deg"
    return f"{value:.7g}" if metric.startswith(DESIGN_PREFIX) else format_metric(metric, value)


def _stability(stable: float) -> str:
    return "stable" if stable else "unstable"


def _describe(other: OtherFigure) -> str:
    changes = ", ".join(f"{key} = {value}" for key, value in other.set.items())
    parts = other.metric, other.scenario and other.scenario.stem, changes and f"with {changes}"
    return " ".join(part for part in parts if part) or "itself"


def _published(claim: Claim, metric: str) -> str:
    if claim.stable is not None:
        return _stability(claim.stable)
    if claim.value is not None:
        return _written(metric, claim.value)
    if trend := claim.rises_with or claim.falls_with:
        ((key, values),) = trend.items()
        verb = "rises" if claim.rises_with else "falls"
        return f"{verb} along {key} = {', '.join(map(str, values))}"
    word, other = next(
        (word, other)
        for word in ("below", "above", "near")
        if (other := getattr(claim, word)) is not None
    )
    if isinstance(other, OtherFigure):
        return f"{word} {_describe(other)}"
    return f"no figure, read as {word} {_written(metric, other)}"


def _varied(scenario: Scenario, changes: Mapping[str, Any], key: str) -> Scenario:
    try:
        return scenario.with_values(changes) if changes else scenario
    except InputError as error:
        faults = getattr(error, "problems", None) or [error]
        raise KeyProblem(key, "; ".join(map(str, faults))) from None


class _Needed(NamedTuple):
    """A figure that a claim needs, and the key that names it."""

    scenario: Scenario
    metric: str
    key: str


def _needed(claim: Claim, file: Scenario, key: str) -> list[_Needed]:
    """Return the claim's own figure and the one it is compared with, or those of its trend."""
    own = _Needed(_varied(file, claim.set, f"{key}.set"), claim.metric or "stable", f"{key}.metric")
    if trend := claim.rises_with or claim.falls_with:
        ((name, values),) = trend.items()
        at = f"{key}.{'rises_with' if claim.rises_with else 'falls_with'}"
        return [own._replace(scenario=_varied(own.scenario, {name: value}, at)) for value in values]
    for word in ("below", "above", "near"):
        if isinstance(other := getattr(claim, word), OtherFigure):
            # Without a file of its own, the other figure differs from this one only as it says.
            base = load_scenario(other.scenario) if other.scenario else own.scenario
            varied = _varied(base, other.set, f"{key}.{word}.set")
            return [own, _Needed(varied, other.metric or own.metric, f"{key}.{word}")]
    return [own]


def check_claims(scenario: Scenario) -> None:
    """Refuse all claims that name a wrong metric, key or value, without making a run."""
    problems: list[KeyProblem] = []
    with scenario.locating_problems():
        for number, claim in enumerate(scenario.published):
            try:
                for each in _needed(claim, scenario, f"published.{number}"):
                    if problem := figure_problem(each.scenario, each.metric):
                        raise KeyProblem(each.key, problem)
            except KeyProblem as fault:
                problems.append(fault)
        if problems:
            raise KeyProblems(problems)


def _test(
    claim: Claim, metric: str, file: Scenario, runs: Runs, key: str
) -> tuple[Finding, list[float], str]:
    """Return the finding, the figures behind it, and those figures in words."""
    needed = _needed(claim, file, key)
    figures = [runs.figure(*each) for each in needed]
    texts = [_written(each.metric, figure) for each, figure in zip(needed, figures, strict=True)]
    if claim.rises_with or claim.falls_with:
        finding = verdicts.judge_trend(figures, rises=bool(claim.rises_with))
        return finding, figures, ", ".join(texts)

    figure = figures[0]
    if claim.stable is not None:
        evidence = runs.outcome(needed[0].scenario).stability
        finding = verdicts.judge_stability(bool(figure), evidence, claimed=claim.stable)
        return finding, figures, _stability(figure)

    is_below = claim.below is not None
    bound = claim.below if is_below else claim.above
    if claim.value is not None:
        finding = verdicts.judge_value(metric, figure, claim.value, claim.tolerance)
    elif claim.near:
        finding = verdicts.judge_nearness(figure, figures[1])
    elif isinstance(bound, int | float):
        finding = verdicts.judge_bound(figure, bound, below=is_below)
    else:
        finding = verdicts.judge_order(figure, figures[1], below=is_below)
    return finding, figures, " against ".join(texts)


def _sentence(text: str) -> str:
    text = " ".join(text.split())
    starts_with_a_name = "_" in text.partition(" ")[0]
    text = text if starts_with_a_name else text[:1].upper() + text[1:]
    return text + ("" if text.endswith(".") else ".")


def judge_claim(scenario: Scenario, number: int, runs: Runs) -> Row:
    """Make the runs that a scenario's claim needs, and return its row."""
    claim = scenario.published[number]
    metric = claim.metric or "stable"
    try:
        finding, figures, obtained = _test(claim, metric, scenario, runs, f"published.{number}")
    except NoFigure as cause:
        finding = Finding(Verdict.NOT_REPRODUCED, f"nothing to compare: {cause}")
        figures, obtained = [], "no figure"

    agrees = finding.verdict is Verdict.REPRODUCED
    fit = "this agreement is a fit" if agrees else "this is despite a fit"
    sentences = finding.reason, claim.fitted and f"{fit} of {claim.fitted}", claim.note
    return Row(
        claim=claim.claim,
        metric=metric,
        published=_published(claim, metric),
        obtained=obtained,
        published_value=claim.value,
        obtained_values=tuple(figures),
        verdict=finding.verdict,
        reason=" ".join(_sentence(text) for text in sentences if text),
        fitted=agrees and bool(claim.fitted),
    )
