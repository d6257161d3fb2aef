"""Everything that defines a run, apart from its plant and controller."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pycontrollers.errors import SetupError
from pycontrollers.interface import References
from pycontrollers.master.channels import Conversion
from pycontrollers.master.modulation import Modulator
from pycontrollers.master.signals import DEFAULT_SIGNALS, HELD, OPTIONAL_OUTPUTS, OUTPUTS
from pycontrollers.master.weights import Weights

__all__ = ["Change", "Experiment", "RunIn", "SensorErrors", "Table", "Timing"]

_UPDATES = ("single", "double", "every_sample")  # in the order of carrier.pxd
_MOST_PERIODS_PER_SAMPLE = 1000


@dataclass(frozen=True)
class Timing:
    """How commands reach the plant.

    Attributes
    ----------
    sample_time : float
        In s.
    modulated : bool
        Whether commands are duty ratios for a carrier, rather than leg states.
    delay : int
        Samples from a measurement to its command: 0, 1 or 2.
    carrier_frequency : float or None
        In Hz. By default one period a sample, or one in two samples for the double update.
    update : {"single", "double", "every_sample"}
        When the modulator takes the newest duty ratios: at the carrier's peaks, at its valleys
        too, or as they arrive.
    dead_time : float
        In s.
    averaged : bool
        Whether the plant gets the duty ratios themselves instead of pulses.
    smooth_pcc : bool
        Whether the bridge's own part of the PCC voltage is measured as its mean over the last
        sample. It is for plants in which no capacitor keeps the pulses from the PCC.
    modulator : Modulator
    """

    sample_time: float
    modulated: bool = True
    delay: int = 1
    carrier_frequency: float | None = None
    update: Literal["single", "double", "every_sample"] = "every_sample"
    dead_time: float = 0.0
    averaged: bool = False
    smooth_pcc: bool = False
    modulator: Modulator = field(default_factory=Modulator)

    def __post_init__(self) -> None:
        if not 0 < self.sample_time < math.inf:
            raise SetupError(f"sample_time is {self.sample_time}; it must be positive")
        if self.delay not in (0, 1, 2):
            raise SetupError(f"delay is {self.delay}; it must be 0, 1 or 2 samples")
        if self.update not in _UPDATES:
            raise SetupError(f"update is {self.update!r}; it must be one of {_UPDATES}")
        if not 0 <= self.dead_time < math.inf:
            raise SetupError(f"dead_time is {self.dead_time}; it must be 0 or more")
        if not 0 < self.carrier * self.sample_time <= _MOST_PERIODS_PER_SAMPLE:
            raise SetupError(
                f"a carrier of {self.carrier:g} Hz has {self.carrier * self.sample_time:g} periods "
                f"in a sample; it must have more than 0 and at most {_MOST_PERIODS_PER_SAMPLE}"
            )

    @property
    def carrier(self) -> float:
        """The carrier frequency in Hz, given or derived."""
        if self.carrier_frequency is not None:
            return self.carrier_frequency
        return (0.5 if self.update == "double" else 1.0) / self.sample_time

    def as_struct(self) -> dict[str, Any]:
        """Return the members of `Timing` in loop.pxd."""
        coded = {"carrier_frequency": self.carrier, "update": _UPDATES.index(self.update)}
        return vars(self) | coded | {"modulator": self.modulator.as_struct()}


class SensorErrors(NamedTuple):
    """One channel: ``gain * value + offset``, plus noise of this RMS, rounded to `resolution`."""

    gain: float = 1.0
    offset: float = 0.0
    noise: float = 0.0
    resolution: float = 0.0


class Table:
    """Rows of values, each of which holds from its time until the next row's.

    Parameters
    ----------
    times : array_like, shape (n,)
        In s, ascending.
    rows : array_like, shape (n, m)
    """

    def __init__(self, times: ArrayLike, rows: ArrayLike) -> None:
        self.times = np.ascontiguousarray(times, dtype=float)
        self.rows = np.ascontiguousarray(rows, dtype=float)
        if self.rows.ndim != 2 or self.times.shape != self.rows.shape[:1] or not self.rows.size:
            raise SetupError(
                f"a table has times of shape {self.times.shape} and rows of shape "
                f"{self.rows.shape}; give one row for each time, and at least one"
            )
        if not (np.isfinite(self.times).all() and np.isfinite(self.rows).all()):
            raise SetupError("a table holds a value that is not a finite number")
        if (self.times[1:] < self.times[:-1]).any():
            raise SetupError("a table's times go backwards; sort its rows")


@dataclass(frozen=True)
class Change:
    """New values at a time in s. One that falls on a sample comes before that sample.

    Attributes
    ----------
    parameters : mapping
        Of the plant, by their FMU names.
    references : mapping
        By the names in `References`.
    settings : mapping
        Members of a kernel's settings, or attributes of a Python controller.
    breaker : bool or None
        True closes it, False opens it.
    held : mapping
        The plant's optional inputs, such as ``gates_enabled``, which commands change too.
    """

    time: float
    parameters: Mapping[str, float] = field(default_factory=dict)
    references: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    breaker: bool | None = None
    held: Mapping[str, float] = field(default_factory=dict)


class RunIn(NamedTuple):
    """The part of a run that lies before t = 0, which is not recorded.

    Attributes
    ----------
    start : float
        The negative time, in s, at which the plant was initialised.
    changes : sequence of Change
        In order of time, up to 0. Each is made at the latest sample at or before its time.
    watched : float
        The last seconds, whose samples are kept as `Master.before_start`.
    """

    start: float
    changes: Sequence[Change] = ()
    watched: float = 0.0


@dataclass(frozen=True)
class Experiment:
    """The conditions of a run.

    Attributes
    ----------
    duration : float
        In s.
    timing : Timing
    references : References
        At the start.
    changes : sequence of Change
    signals : mapping of str to str
        The FMU's name for each of ``leg_a..c``, ``i_grid_a..c``, ``i_conv_a..c``, ``v_cap_a..c``,
        ``v_pcc_a..c``, ``v_dc`` and, if it has a breaker, ``breaker_closed``. Optional signals
        that are named too, such as ``v_load_a..c`` or ``gates_enabled``, are used and recorded.
    breaker_closed : bool
        At the start.
    held : mapping of str to float
        Optional inputs, such as ``gates_enabled``, that do not start at their resting values.
    sensors : mapping of str to SensorErrors
        By signal name; the others are perfect.
    seed : int
        Of the sensors' noise.
    limits : mapping of str to float
        Magnitudes, by signal name, beyond which the run stops. It always stops on a value that
        is not finite.
    inputs : Table or None
        Values for further inputs of the FMU.
    input_names : sequence of str
        The FMU's name for each column of `inputs`.
    probes : sequence of str, or bool
        The controller's probes to record, each as ``probe_<name>``; True for all.
    conversions : mapping of str to Conversion
        By signal name, for those that the FMU has in another scale or not at all.
    run_in : RunIn or None
    energies : mapping of str to Weights
        Signals to record, each a weighted sum of what the semiconductors have gone through.
    """

    duration: float
    timing: Timing
    references: References = References()  # noqa: RUF009 (a tuple)
    changes: Sequence[Change] = ()
    signals: Mapping[str, str] = field(default_factory=DEFAULT_SIGNALS.copy)
    breaker_closed: bool = True
    sensors: Mapping[str, SensorErrors] = field(default_factory=dict)
    seed: int = 0
    limits: Mapping[str, float] = field(default_factory=dict)
    inputs: Table | None = None
    input_names: Sequence[str] = ()
    probes: Sequence[str] | bool = ()
    held: Mapping[str, float] = field(default_factory=dict)
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    run_in: RunIn | None = None
    energies: Mapping[str, Weights] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 < self.duration < math.inf:
            raise SetupError(f"duration is {self.duration}; it must be positive")
        if self.inputs is not None and self.inputs.rows.shape[1] != len(self.input_names):
            raise SetupError("input_names must have one name for each column of inputs")
        if unknown := (self.sensors.keys() | self.limits.keys()) - set(OUTPUTS):
            raise SetupError(f"{min(unknown)} is not one of the outputs {', '.join(OUTPUTS)}")
        begun = [s for s in OPTIONAL_OUTPUTS if s.channels.keys() & self.signals.keys()]
        needed = (*DEFAULT_SIGNALS, *(role for signal in begun for role in signal.channels))
        if missing := [name for name in needed if name not in self.signals]:
            raise SetupError(f"signals gives no FMU name for {', '.join(missing)}")
        if unknown := self.held.keys() - (HELD.keys() & self.signals.keys()):
            raise SetupError(f"{min(unknown)} is not an optional input that signals maps")
        if not all(limit > 0 for limit in self.limits.values()):
            raise SetupError("limits are magnitudes, and must be positive")
