"""The measured points as sequence impedances and as a dq matrix, and where they are not passive."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lclsim.studies.impedance.injection import Point

__all__ = ["Curve", "Response"]

_TO_SEQUENCES = np.array([[1, 1j], [1, -1j]])
# A band counts as non-passive only if it is so by two deviations, and by a twentieth of a degree.
_DEVIATIONS = 2.0
_LEAST_ACTIVITY = 1e-3


class Curve(NamedTuple):
    """Impedances in ohm over rising frequencies in Hz.

    Attributes
    ----------
    impedance : ndarray
        Complex; for the dq frame a matrix [[dd, dq], [qd, qq]] at each frequency.
    uncertainty : ndarray
        One standard deviation of the admittance, as a share of it.
    passivity : ndarray
        From -1 to 1, and negative where the converter can feed an oscillation: the cosine of the
        angle, or for a matrix the least eigenvalue of its Hermitian part over its norm.
    """

    frequency: np.ndarray
    impedance: np.ndarray
    uncertainty: np.ndarray
    passivity: np.ndarray

    def non_passive_bands(self) -> list[tuple[float, float]]:
        """Return the bands in which `passivity` is negative by more than its uncertainty allows."""
        certain = self.passivity < -np.maximum(_DEVIATIONS * self.uncertainty, _LEAST_ACTIVITY)
        bands = []
        for active, group in groupby(range(certain.size), key=lambda i: self.passivity[i] < 0):
            places = list(group)
            if active and certain[places].any():
                first, last = places[0], places[-1]
                bands.append((self._edge(first, first - 1), self._edge(last, last + 1)))
        return bands

    def _edge(self, inside: int, outside: int) -> float:
        if not 0 <= outside < self.frequency.size:
            return float(self.frequency[inside])
        ends = [inside, outside]
        return float(np.interp(0, self.passivity[ends], self.frequency[ends]))


class Response:
    """The admittance at all points of a scan, in the form of `Point`."""

    def __init__(self, points: Iterable[Point], grid_frequency: float) -> None:
        ordered = sorted(points, key=lambda point: point.frequency)
        self.frequency = np.array([point.frequency for point in ordered])
        self.admittance = np.array([point.admittance for point in ordered]).reshape(-1, 2, 2)
        self.deviation = np.array([point.deviation for point in ordered]).reshape(-1, 2, 2)
        self.grid_frequency = grid_frequency

    def sequence(self, sign: int) -> Curve:
        """Return the impedance per phase in positive (1) or negative (-1) sequence.

        It is the tone's voltage over the current at that same frequency, on a stiff grid.
        """
        frequency = sign * (self.grid_frequency + np.r_[-self.frequency[::-1], self.frequency])
        admittance = np.r_[self.admittance[::-1, 1, 1].conj(), self.admittance[:, 0, 0]]
        deviation = np.r_[self.deviation[::-1, 1, 1], self.deviation[:, 0, 0]]
        kept = np.flatnonzero(frequency > 1e-6)[::sign]
        impedance = 1 / (admittance if sign > 0 else admittance.conj())[kept]
        uncertainty = deviation[kept] * np.abs(impedance)
        return Curve(frequency[kept], impedance, uncertainty, np.cos(np.angle(impedance)))

    def dq(self) -> Curve:
        """Return the impedance matrix, with d along the PCC voltage."""
        admittance = np.linalg.inv(_TO_SEQUENCES) @ self.admittance @ _TO_SEQUENCES
        size = np.linalg.norm(admittance, 2, axis=(1, 2))
        hermitian = (admittance + admittance.conj().transpose(0, 2, 1)) / 2
        return Curve(
            self.frequency,
            np.linalg.inv(admittance),
            np.linalg.norm(self.deviation, 2, axis=(1, 2)) / size,
            np.linalg.eigvalsh(hermitian)[:, 0] / size,
        )

    def roughness(self) -> np.ndarray:
        """Return the relative change from each point to the next, less what noise explains."""
        change = np.abs(np.diff(self.admittance, axis=0))
        change -= _DEVIATIONS * (self.deviation[1:] + self.deviation[:-1])
        rows = np.abs(self.admittance).max(axis=2, keepdims=True)
        return (change / np.maximum(rows[1:], rows[:-1])).max(axis=(1, 2))

    def interpolated(self, frequencies: np.ndarray) -> np.ndarray:
        """Return the admittance at frequencies between the points."""
        from scipy.interpolate import PchipInterpolator

        parts = np.ascontiguousarray(self.admittance).view(float)
        curve = PchipInterpolator(np.log(self.frequency), parts)
        return np.ascontiguousarray(curve(np.log(frequencies))).view(complex)
