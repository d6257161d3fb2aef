"""Poles and margins of a linear loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

__all__ = ["STABLE_RADIUS", "LinearLoop", "Margins", "Mode", "boundary"]

# The poles of a PLL that is all but frozen are this uncertain.
STABLE_RADIUS = 1 + 1e-7
_GAIN_RANGE_DB = 40.0


class Mode(NamedTuple):
    """A real pole or a pair of poles. Its frequency is that in the dq frame."""

    radius: float
    frequency_hz: float
    damping_ratio: float


class Margins(NamedTuple):
    """How far the command may be scaled or turned before the loop is unstable.

    A gain margin is None if it is more than 40 dB, and the phase margin if it is 180 degrees.
    `modulus_margin` is one over the peak of the sensitivity.
    """

    gain_margin_db: float | None
    gain_reduction_margin_db: float | None
    phase_margin_deg: float | None
    modulus_margin: float


@dataclass(frozen=True)
class LinearLoop:
    """x(k+1) = a x + b u and y = c x in the dq frame, where u = y closes the loop.

    y is the controller's command, and u what the modulator is given in its place.
    `pcc_voltage` is the peak phase voltage in the steady state `point`.
    """

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    sample_time: float
    point: np.ndarray = field(repr=False)
    pcc_voltage: float = math.nan

    @cached_property
    def poles(self) -> np.ndarray:
        """The closed loop's poles in the z-plane, the largest first."""
        poles = np.linalg.eigvals(self.a + self.b @ self.c).astype(complex)
        return poles[np.argsort(-np.abs(poles), kind="stable")]

    @property
    def radius(self) -> float:
        """The largest modulus of a pole."""
        return float(abs(self.poles[0]))

    @property
    def stable(self) -> bool:
        """Whether all poles lie within the unit circle."""
        return self.radius < STABLE_RADIUS

    @property
    def is_saddle(self) -> bool:
        """Whether an odd number of real poles lie beyond +1, as on the lower half of a PV curve."""
        return bool(np.count_nonzero(self.poles.real >= STABLE_RADIUS) % 2)

    def modes(self) -> list[Mode]:
        """Return the modes, the slowest to decay first, without the delays at the origin."""
        poles = self.poles[(self.poles.imag >= 0) & (np.abs(self.poles) > 1e-2)]
        return [
            Mode(float(abs(z)), float(abs(s.imag) / math.tau), float(-s.real / (abs(s) or 1)))
            for z, s in zip(poles, np.log(poles) / self.sample_time, strict=True)
        ]

    def gain(self, frequencies: np.ndarray) -> np.ndarray:
        """Return the 2x2 loop gain, for negative feedback, at frequencies of the dq frame in Hz."""
        z = np.exp(2j * np.pi * self.sample_time * frequencies)[:, None, None]
        return -self.c @ np.linalg.solve(z * np.eye(len(self.a)) - self.a, self.b)

    def margins(self) -> Margins | None:
        """Return the margins of a stable loop; they hold for both axes at once."""
        if not self.stable:
            return None
        decibels, degrees = np.arange(0, _GAIN_RANGE_DB + 0.1, 0.5), np.arange(0, 181, 2.0)
        turns = [
            self._first_unstable(degrees, lambda angle: np.exp(1j * math.radians(angle))),
            self._first_unstable(degrees, lambda angle: np.exp(-1j * math.radians(angle))),
        ]
        return Margins(
            self._first_unstable(decibels, lambda level: 10 ** (level / 20)),
            self._first_unstable(decibels, lambda level: 10 ** (-level / 20)),
            min((turn for turn in turns if turn is not None), default=None),
            self._modulus_margin(),
        )

    def _first_unstable(
        self, amounts: np.ndarray, factor: Callable[[float], complex]
    ) -> float | None:
        def is_stable(amount: float) -> bool:
            k = complex(factor(amount))
            closed = self.a + self.b @ [[k.real, -k.imag], [k.imag, k.real]] @ self.c
            return bool(np.abs(np.linalg.eigvals(closed)).max() < STABLE_RADIUS)

        for last, amount in pairwise(amounts):
            if not is_stable(amount):
                return boundary(is_stable, last, amount, halvings=10)
        return None

    def _modulus_margin(self) -> float:
        nyquist = 0.5 / self.sample_time
        resonances = [mode.frequency_hz for mode in self.modes() if mode.frequency_hz > 0.1]
        frequencies = np.concatenate((np.geomspace(0.1, nyquist, 400), resonances))
        distances = np.linalg.svd(np.eye(2) + self.gain(frequencies), compute_uv=False)
        return float(distances.min())


def boundary(holds: Callable[[float], bool], inside: float, outside: float, halvings: int) -> float:
    """Return the last value, on the way from `inside` to `outside`, at which a test holds."""
    for _ in range(halvings):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return float(inside)
