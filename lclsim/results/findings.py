"""Waveforms, their metrics and the outcome of `expect`: what summaries, pages and files show."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from lclsim.analysis.conditions import Conditions
from lclsim.analysis.figures import Figure, format_metric
from lclsim.analysis.measurement import Measurement
from lclsim.analysis.waveforms import Divergence, Recording, Waveforms
from lclsim.scenario import Scenario
from lclsim.scenario.schema.expect import Bound
from lclsim.scenario.schema.metric_names import is_flag

__all__ = ["Check", "Findings", "RunFindings"]


@dataclass(frozen=True)
class Check:
    """One line of `expect`. `value` is None if the metric is unavailable, for `reason`."""

    metric: str
    bound: Bound
    value: float | None
    reason: str = ""

    @property
    def passed(self) -> bool:
        return self.value is not None and self.bound.holds(self.value)

    @property
    def expected(self) -> str:
        """The bound in words, such as ``at most 3 %``."""
        bound = self.bound
        if bound.value is not None and is_flag(self.metric):
            return format_metric(self.metric, bound.value)
        if bound.max is None and bound.min is not None:
            return f"at least {format_metric(self.metric, bound.min)}"
        if bound.min is None and bound.max is not None:
            return f"at most {format_metric(self.metric, bound.max)}"
        return " to ".join(format_metric(self.metric, limit) for limit in bound.limits)

    @property
    def obtained(self) -> str:
        """The value in words, or why there is none."""
        if self.value is None:
            return f"not available ({self.reason})"
        text = format_metric(self.metric, self.value)
        if self.reason:
            return f"{text} ({self.reason})"
        # Rounding must not make a failure look like its bound.
        hidden = not self.passed and text in self.expected
        return f"{text} ({self.value:.9g})" if hidden else text

    def __str__(self) -> str:
        return f"{self.metric} is {self.obtained}; expected {self.expected}"


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """Waveforms and their metrics, from a measured file or from a run."""

    name: str
    recording: Recording
    conditions: Conditions
    measurement: Measurement

    @property
    def waveforms(self) -> Waveforms:
        """Time and signals as NumPy arrays: ``waveforms.t``, ``waveforms["i_grid_a"]``."""
        return self.recording.trace

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Every metric that could be computed, as a finite number; yes and no are 1 and 0."""
        return {name: figure.value for name, figure in self.figures.items()}

    @property
    def figures(self) -> dict[str, Figure]:
        """The metrics with their window and band."""
        return self.measurement.figures.found

    @property
    def divergence(self) -> Divergence | None:
        """When the run stopped early and what ran away, if it did."""
        return self.recording.divergence

    @property
    def status(self) -> str:
        """``"ok"`` or ``"diverged"``."""
        return "diverged" if self.divergence else "ok"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.recording.warnings, *self.measurement.warnings]))

    def why_missing(self, metric: str) -> str:
        """Say why a metric is not in `metrics`."""
        unlisted = "there is no such metric, or it is a harmonic not named in analysis.harmonics"
        return self.measurement.figures.missing.get(metric, unlisted)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.status}, {len(self.figures)} metrics>"


@dataclass(frozen=True, repr=False, eq=False)
class RunFindings(Findings):
    """The findings of a run, judged against its scenario."""

    scenario: Scenario

    @property
    def stable(self) -> bool | None:
        """False after a divergence or in a limit cycle; None if the run cannot tell."""
        return bool(self.metrics["stable"]) if "stable" in self.metrics else None

    @property
    def on_target(self) -> bool | None:
        """Whether the converter delivers its references; None if there are none to judge by."""
        return bool(self.metrics["on_target"]) if "on_target" in self.metrics else None

    @property
    def trip(self) -> str | None:
        """When and why the protection first blocked the bridge, in words; None if it did not."""
        if not self.metrics.get("tripped"):
            return None
        time = self.metrics.get("trip_time_s")
        when = "" if time is None else f" at {time:.6g} s"
        return f"tripped{when}: {self.figures['tripped'].band}"

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The lines of `expect`, judged."""
        checks = []
        for name, bound in self.scenario.expect.items():
            if (figure := self.figures.get(name)) is None:
                checks.append(Check(name, bound, None, self.why_missing(name)))
            else:
                explained = name.rpartition(".")[2] in ("stable", "on_target") and not figure.value
                checks.append(Check(name, bound, figure.value, figure.band if explained else ""))
        return tuple(checks)

    @property
    def passed(self) -> bool:
        """Whether every check holds, and the run did not diverge unless a check expects it."""
        foreseen = any(c.metric in ("stable", "diverged", "divergence_time_s") for c in self.checks)
        return all(check.passed for check in self.checks) and (foreseen or not self.divergence)

    @property
    def exit_status(self) -> int:
        """1 if the run diverged, even as expected, or a check failed; otherwise 0."""
        return int(bool(self.divergence) or not self.passed)
