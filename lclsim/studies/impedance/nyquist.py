"""Stability of converter and grid together, by the generalised Nyquist criterion."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lclsim.studies.impedance.response import Response

__all__ = ["GridImpedance", "Nyquist", "nyquist"]

GridImpedance = Callable[[np.ndarray], np.ndarray]
"""The impedance that the converter sees, at signed frequencies in Hz."""

_DENSE_POINTS = 3000
_SHARP_TURN, _HALVINGS = math.radians(10), 12
_NEARLY_REAL = math.radians(20)


@dataclass(frozen=True)
class Nyquist:
    """The eigenvalues of grid impedance times converter admittance, and what follows from them.

    Attributes
    ----------
    unstable_poles : int
        Of converter and grid together, in the dq frame. A negative count means that the scan has
        missed something.
    distance : float
        The least distance of an eigenvalue from -1, met at `critical_hz` in the dq frame.
    gain_margin : float or None
        The factor on the grid impedance that brings the loop to the edge of stability.
    phase_margin_deg : float or None
        The least angle from -1 at which an eigenvalue crosses the unit circle, if stable.
    """

    unstable_poles: int
    distance: float
    critical_hz: float
    gain_margin: float | None
    phase_margin_deg: float | None
    frequency: np.ndarray = field(repr=False)
    loci: np.ndarray = field(repr=False)


def nyquist(response: Response, grid: GridImpedance, scanned_on: GridImpedance) -> Nyquist:
    """Judge a converter on `grid`, given that it is stable on the grid of its scan.

    That grid stands in for the criterion's usual premise of stability on an ideal source.
    """
    measured = response.frequency
    frequency = np.union1d(np.geomspace(measured[0], measured[-1], _DENSE_POINTS), measured)
    for each in (grid, scanned_on):
        frequency = _resolving(each, frequency, response.grid_frequency)
    admittance = response.interpolated(frequency)

    def ratio(impedance: GridImpedance) -> np.ndarray:
        above = impedance(response.grid_frequency + frequency)
        below = impedance(response.grid_frequency - frequency).conj()
        return np.stack((above, below), axis=1)[:, :, None] * admittance

    loop = ratio(grid)
    difference = np.linalg.det(np.eye(2) + loop) / np.linalg.det(np.eye(2) + ratio(scanned_on))
    # It is real at zero frequency and positive at infinity, which closes the contour. Each
    # unstable pole turns it back by half a turn over the positive frequencies.
    half_turns = np.unwrap(np.angle(difference)) / np.pi
    count = round(half_turns[0]) - 2 * round(half_turns[-1] / 2)

    loci = _eigenvalues(loop)
    distances = np.abs(1 + loci).min(axis=0)
    return Nyquist(
        unstable_poles=count,
        distance=float(distances.min()),
        critical_hz=float(frequency[distances.argmin()]),
        gain_margin=_gain_margin(loci, is_stable=count == 0),
        phase_margin_deg=_phase_margin(loci) if count == 0 else None,
        frequency=frequency,
        loci=loci,
    )


def _resolving(impedance: GridImpedance, frequency: np.ndarray, fundamental: float) -> np.ndarray:
    """Return the frequencies with more where a resonance, as of a cable, is sharper than they."""
    for _ in range(_HALVINGS):
        values = np.array([impedance(fundamental + sign * frequency) for sign in (1, -1)])
        turns = np.abs(np.angle(values[:, 1:] * values[:, :-1].conj())).max(axis=0)
        # An inductance turns at zero frequency, where it is nothing.
        sharp = np.flatnonzero((turns > _SHARP_TURN) & (frequency[:-1] > 2 * fundamental))
        if not sharp.size:
            break
        frequency = np.union1d(frequency, (frequency[sharp] + frequency[sharp + 1]) / 2)
    return frequency


def _eigenvalues(matrices: np.ndarray) -> np.ndarray:
    """Return the two eigenvalues as rows, each of which is a continuous curve."""
    mean = np.trace(matrices, axis1=1, axis2=2) / 2
    square = mean**2 - np.linalg.det(matrices)
    root = np.sqrt(np.abs(square)) * np.exp(0.5j * np.unwrap(np.angle(square)))
    return np.array([mean + root, mean - root])


def _crossings(loci: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Return the points of the loci at which `level` passes through zero."""
    before, after = level[:, :-1], level[:, 1:]
    found = (before > 0) != (after > 0)
    share = before[found] / (before[found] - after[found])
    return loci[:, :-1][found] + share * np.diff(loci)[found]


def _gain_margin(loci: np.ndarray, is_stable: bool) -> float | None:
    starts = loci[:, 0][np.abs(np.angle(-loci[:, 0])) < _NEARLY_REAL]
    gains = -np.r_[_crossings(loci, loci.imag), starts].real
    gains = gains[(gains > 0) & ((gains < 1) == is_stable)]
    return float(1 / gains.max()) if gains.size else None


def _phase_margin(loci: np.ndarray) -> float | None:
    angles = np.abs(np.angle(-_crossings(loci, np.abs(loci) - 1), deg=True))
    return float(angles.min()) if angles.size else None
