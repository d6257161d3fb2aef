"""What an FMU says about itself, in a form that is neutral between FMI versions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

FmiVersion = Literal[2, 3]
Causality = Literal["input", "output", "local", "parameter", "calculatedParameter", "independent"]
Variability = Literal["fixed", "tunable", "discrete", "continuous"]


@dataclass(frozen=True)
class Variable:
    """A real scalar of an FMU. One without a start value is calculated by the FMU."""

    name: str
    reference: int
    causality: Causality
    variability: Variability = "continuous"
    start: float | None = None
    unit: str = ""
    description: str = ""
    minimum: float | None = None
    maximum: float | None = None
    derivative_of: int | None = None  # the reference of a state
    is_indicator: bool = False  # of state events, in model exchange
    # An output's direct dependencies, by reference; None if they are not known.
    depends_on: Sequence[int] | None = None
    initially_depends_on: Sequence[int] | None = None
    nominal: float | None = None


@dataclass(frozen=True)
class FmuDescription:
    """The content of a modelDescription.xml. Every FMU offers co-simulation."""

    name: str
    identifier: str  # names the binary
    guid: str
    variables: tuple[Variable, ...]
    description: str = ""
    model_exchange: bool = False
    needs_tool: bool = False  # Python, which also rules out saved states
    step_size: float | None = None  # the communication step to suggest
    internal_step: float | None = None  # the sample time of a sampled unit; FMI 3 only
    stop_time: float | None = None
    source_files: tuple[str, ...] = ()  # what to compile, in the sources folder
