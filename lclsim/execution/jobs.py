"""One run of a study, and what is kept of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fmu_build.errors import BuildError
from lclsim.errors import InputError
from pycontrollers.errors import SetupError

if TYPE_CHECKING:
    from lclsim.results.result import Result
    from lclsim.scenario import Scenario

__all__ = ["Job", "Outcome", "Status", "refusal", "run_job"]

Status = Literal["ok", "diverged", "invalid", "unbuilt", "failed", "crashed", "timeout"]


class Job(NamedTuple):
    """A scenario, and values by dotted key to change in it.

    `keep` takes from the result, in the worker, whatever a study needs beside the metrics. It and
    what it returns are pickled, so it is a function of a module, or a `functools.partial` of one.
    """

    scenario: Scenario
    values: Mapping[str, Any] | None = None
    keep: Callable[[Result], Any] | None = None

    def resolved(self) -> Scenario:
        """Return the scenario with the values, or raise InputError."""
        return self.scenario.with_values(self.values) if self.values else self.scenario


@dataclass(frozen=True)
class Outcome:
    """A run without its waveforms.

    Attributes
    ----------
    status
        "ok" or "diverged" as for a single run; "invalid" if the scenario is refused; "unbuilt"
        if its plant does not compile; "failed" if it raised an error; "crashed" if it ended its
        process; "timeout" if it was stopped for taking too long.
    metrics
        Those of `Result.metrics`.
    cause
        Why the run has no result, is unstable, is off target or misses a bound of `expect`.
    passed
        That of `Result.passed`.
    kept
        What `Job.keep` returned, if the run has a result. A journal does not store it.
    """

    status: Status
    metrics: dict[str, float] = field(default_factory=dict)
    cause: str = ""
    passed: bool = False
    warnings: tuple[str, ...] = ()
    kept: Any = None

    @property
    def has_result(self) -> bool:
        """Whether the run got as far as a result, which a divergence is too."""
        return self.status in ("ok", "diverged")

    @property
    def stable(self) -> bool | None:
        """False after a divergence or in a limit cycle; None if there is no way to tell."""
        return bool(self.metrics["stable"]) if "stable" in self.metrics else None


def run_job(
    job: Job,
    compiler: str,
    on_build: Callable[[str], None] | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Outcome:
    """Run a job in this process. Whatever goes wrong is in the outcome."""
    from lclsim.simulation import run

    try:
        result = run(job.resolved(), compiler=compiler, on_build=on_build, progress=progress)
        kept = job.keep(result) if job.keep else None
    except Exception as error:
        return refusal(error)
    status: Status = "diverged" if result.divergence else "ok"
    return Outcome(status, result.metrics, _cause(result), result.passed, result.warnings, kept)


def refusal(error: Exception) -> Outcome:
    """Return the outcome of a job that raised an error."""
    if isinstance(error, InputError):
        # Without file and line, which are those of the base and not of the value at fault.
        problems = getattr(error, "problems", None) or [error]
        return Outcome("invalid", cause="; ".join(map(str, problems)))
    if isinstance(error, BuildError):
        return Outcome("unbuilt", cause=str(error))
    cause = str(error) if isinstance(error, SetupError) else f"{type(error).__name__}: {error}"
    return Outcome("failed", cause=cause)


def _cause(result: Result) -> str:
    if result.trip:
        return result.trip
    if result.stable is False:  # the bounds that it misses follow from that
        return result.figures["stable"].band
    causes = [str(check) for check in result.checks if not check.passed]
    if result.on_target is False and "on_target" not in result.scenario.expect:
        causes.insert(0, f"off target: {result.figures['on_target'].band}")
    if result.stable is None and "oscillation_percent" in result.metrics:
        causes.append(f"cannot tell whether it is stable: {result.why_missing('stable')}")
    return "; ".join(causes)
