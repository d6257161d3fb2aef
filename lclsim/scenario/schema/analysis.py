"""The `analysis` section: where and how the metrics are measured."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.metric_names import EVENT_PREFIX, HIGHEST_ORDER
from pycontrollers.quantities import Current, Frequency, Number, Ratio, Section, Time

__all__ = ["Analysis", "GridCode", "Ieee519", "Response", "Window"]

# Windows are recorded at a step that resolves the ripple, which costs memory.
LONGEST_WINDOWS = 2.0
TARGET_TOLERANCE = 0.05

Order = Annotated[int, Field(ge=2, le=HIGHEST_ORDER)]
Limit = Annotated[Ratio, Field(gt=0)]


class Window(Section):
    """A span of the run in which all steady-state metrics are measured as well."""

    start: Time = Field(ge=0, description="Start of the window.")
    end: Time = Field(gt=0, description="End of the window. Spectra use its last whole cycles.")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end <= self.start:
            raise KeyProblem("end", f"must be later than the start, {self.start:g} s")
        return self


class Response(Section):
    """How the response to each event is measured."""

    signal: Literal["p", "q", "i_d", "i_q", "current", "v_dc"] | None = Field(
        None,
        description="What is watched. Default: the reference that the event changes, or else "
        "the amplitude of the grid current.",
    )
    band: Ratio = Field(
        0.05,
        gt=0,
        lt=1,
        description="Settling band, as a share of the step, or of the final value if the event "
        "changes no reference.",
    )
    smoothing: Time | None = Field(
        None,
        ge=0,
        description="Length of the centred moving mean. Default: one carrier period, or ten "
        "samples of a finite-set controller.",
    )
    duration: Time = Field(
        0.2, gt=0, le=1, description="How long an event is watched, unless another comes first."
    )
    recovery_band: Current | None = Field(
        None,
        gt=0,
        description="Largest tracking error that counts as recovered. Default: 20 % of the "
        "current's amplitude.",
    )


class GridCode(Section):
    """Changes to the harmonic current limits of a grid code."""

    limits: dict[Order, Limit] = Field({}, description="Limits by order, such as `{5: 3 %}`.")
    total: Limit | None = Field(None, description="Limit on the total distortion (TDD or TRD).")

    @model_validator(mode="after")
    def _are_per_cent(self) -> Self:
        written = {f"limits.{order}": limit for order, limit in self.limits.items()}
        for key, limit in (written | {"total": self.total or 0.0}).items():
            if limit >= 1:
                raise KeyProblem(key, f'a plain number is a fraction; did you mean "{limit:g} %"?')
        return self


class Ieee519(GridCode):
    """Which limits of IEEE 519 apply, and changes to them."""

    edition: Literal[2014, 2022] = Field(2014, description="They differ in the even orders.")
    short_circuit_ratio: Number | None = Field(
        None,
        gt=0,
        description="Isc/IL, which picks the row. Default: the strictest row, as for generators.",
    )


class Analysis(Section):
    """Measurement windows, ratings and limits."""

    cycles: int | None = Field(
        None, ge=1, le=60, description="Cycles measured at the end. Default: 10, or 12 at 60 Hz."
    )
    frequency: Frequency | None = Field(
        None, ge=5, description="Fixes the fundamental. Default: the actual one is followed."
    )
    windows: dict[str, Window] = Field(
        {}, description="Named windows; their metrics are called `<name>.thd_percent` and so on."
    )
    harmonics: tuple[Order, ...] = Field(
        (5, 7, 11, 13), description="Orders listed as `harmonic_<order>_percent`."
    )
    rated_current: Current | None = Field(
        None,
        gt=0,
        description="RMS base of TRD and IEEE 1547. Default: from `converter.rated_power`, or "
        "else the measured fundamental.",
    )
    demand_current: Current | None = Field(
        None, gt=0, description="RMS base IL of TDD and IEEE 519. Default: the rated current."
    )
    oscillation_limit: Ratio | None = Field(
        None,
        gt=0,
        description="Largest `oscillation_percent` that is stable. Default: 1 to 15 %, by the "
        "kind of run and of oscillation.",
    )
    target_tolerance: Ratio = Field(
        TARGET_TOLERANCE, gt=0, description="Largest `target_error_percent` that is on target."
    )
    response: Response = Field(default_factory=Response, description="Response to events.")
    ieee519: Ieee519 = Field(default_factory=Ieee519, description="Limits of IEEE 519.")
    ieee1547: GridCode = Field(default_factory=GridCode, description="Limits of IEEE 1547-2018.")

    @field_validator("windows")
    @classmethod
    def _names_fit_in_metrics(cls, windows: dict[str, Window]) -> dict[str, Window]:
        for name in windows:
            if not re.fullmatch(r"\w[\w-]*", name) or EVENT_PREFIX.fullmatch(name):
                raise ValueError(
                    f'"{name}" cannot name a window; use letters, digits and underscores, '
                    "and not the name of an event such as event1"
                )
        return windows
