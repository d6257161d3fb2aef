"""The `output` section: how finely the waveforms are kept."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from lclsim.errors import KeyProblem
from pycontrollers.quantities import Section, Time, format_quantity

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["Output"]

MOST_ROWS = 1_100_000  # about 190 MB


class Output(Section):
    """The waveforms that a run keeps. Metrics do not depend on this section."""

    step: Time | None = Field(
        None,
        ge=1e-9,
        description="Time between rows. By default one row a sample, or several when files are "
        "written, and fewer in a long run",
    )

    def problems(self, scenario: "Scenario") -> Iterator[KeyProblem]:
        """Yield what is wrong with this section in the light of the others."""
        if self.step is None:
            return
        if self.step > scenario.duration:
            yield KeyProblem("output.step", "is longer than the run; give a shorter step")
        elif scenario.duration / self.step > MOST_ROWS:
            shortest = format_quantity(scenario.duration / 1e6, "s")
            yield KeyProblem(
                "output.step",
                f"gives {scenario.duration / self.step:,.0f} rows and the limit is {MOST_ROWS:,}; "
                f"use a step of {shortest} or more, or a shorter duration",
            )
