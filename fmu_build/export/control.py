"""What an FMU needs to know of a controller and of the converter that it drives."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fmu_build.description import Causality
from pycontrollers.interface import References
from pycontrollers.kernel import Probe
from pycontrollers.master import SensorErrors, Table, Timing
from pycontrollers.master.weights import Weights

LEFT_OPEN = -1e30
"""Stands for NaN, which few tools take as a start value: "derive it", or "not in use"."""


@dataclass(frozen=True)
class Value:
    """A variable that the C runtime keeps itself. A start value of NaN is left open."""

    name: str
    start: float = 0.0
    unit: str = ""
    description: str = ""
    causality: Causality = "parameter"
    bounds: Mapping[str, float] = field(default_factory=dict)  # by ge, gt, le and lt
    choices: tuple[str, ...] = ()
    whole: bool = False
    optional: bool = False
    fixed: bool = False
    shown: bool = True  # otherwise it is a constant that the FMU does not list

    @property
    def number(self) -> float:
        """The start value as the FMU holds it."""
        return LEFT_OPEN if math.isnan(self.start) else float(self.start)

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and highest value, which `bounds` may exclude."""
        if self.choices:
            return 0.0, len(self.choices) - 1.0
        lowest = self.bounds.get("ge", self.bounds.get("gt", -math.inf))
        return float(lowest), float(self.bounds.get("le", self.bounds.get("lt", math.inf)))


@dataclass(frozen=True)
class SampledControl:
    """A controller with its timing.

    Attributes
    ----------
    kernel : Path or None
        The kernel's source file.
    settings : sequence of Value
        The members of its `Settings` struct, in order.
    breaker_closed : bool or None
        At the start; None if there is no breaker.
    playback : Table or None
        Leg states to play, in place of a kernel.
    sensors : mapping of str to SensorErrors
        By signal name. Only a loop has them, and dead time.
    probes : sequence of Probe
        All that the controller writes, in order.
    uses : collection of str
        The optional measurements and commands that a controller FMU is to have.
    energies : mapping of str to Weights
        Outputs of a loop, for the bridge's losses.
    """

    kernel: Path | None
    settings: Sequence[Value]
    timing: Timing
    references: References
    breaker_closed: bool | None = None
    playback: Table | None = None
    sensors: Mapping[str, SensorErrors] = field(default_factory=dict)
    seed: int = 0
    probes: Sequence[Probe] = ()
    uses: Collection[str] = ()
    energies: Mapping[str, Weights] = field(default_factory=dict)
