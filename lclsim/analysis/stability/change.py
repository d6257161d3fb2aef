"""What the states do not repeat from cycle to cycle: its size, its spectrum and its modes."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lclsim.analysis._spectra import hann_power, less_earlier
from lclsim.analysis.stability.forcing import Repetition
from lclsim.analysis.stability.modes import Band, modes_near
from lclsim.analysis.transforms import Complex
from lclsim.analysis.waveforms import Array

# Bins on either side of a line's own that the window spreads it to.
REACH = 2


def line_power(signals: Complex) -> Array:
    """Return the mean square in each bin, under a Hann window."""
    lines = np.fft.fft(signals, norm="forward")
    return hann_power(lines.reshape(-1, lines.shape[-1])).reshape(lines.shape)


def fast_size(most: int) -> int:
    """Return the largest length up to `most` that an FFT is quick at."""
    return max(odd << (most // odd).bit_length() - 1 for odd in (1, 3, 5, 7, 9, 15) if odd <= most)


class Change:
    """The difference of each state from its value whole cycles earlier.

    Parameters
    ----------
    states
        One row each, as shares of their bases: space vectors, or real values.
    step
        Between columns, in s.
    """

    def __init__(self, states: Complex, step: float, repeats: Repetition) -> None:
        self.step, self.lag = step, repeats.lag * step
        self.values = _difference(states, repeats)
        self.length = self.values.shape[1] * step
        self.half = fast_size(max(self.values.shape[1] // 2, 1))
        self.resolution = 1 / (self.half * step)

    @cached_property
    def bound(self) -> float:
        """More than the size of any state's oscillation in the later half."""
        late = self.values[:, -self.half :].view(float)
        return (
            math.sqrt(np.einsum("ij,ij->i", late, late).max() / self.half) * self.length / self.lag
        )

    @cached_property
    def frequencies(self) -> Array:
        return np.asarray(np.fft.fftfreq(self.half, self.step), dtype=float)

    @cached_property
    def power(self) -> Array:
        """The oscillation's spectrum: by half (early, late), state and bin."""
        return self.spectrum(self.values)

    def spectrum(self, differences: Complex) -> Array:
        """Return the spectra of both halves, undoing the gain of taking a difference."""
        halves = np.array([differences[..., : self.half], differences[..., -self.half :]])
        gain = 2 - 2 * np.cos(math.tau * self.lag * self.frequencies)
        least = min(math.tau * self.lag * self.resolution, math.sqrt(2)) ** 2
        return line_power(halves) / np.maximum(gain, least)

    def late_sizes(self, state: int) -> Array:
        """Return the least size that a state's oscillation has in each lag of the later half."""
        rows = min(max(round(self.lag / self.step), 1), self.half)
        pieces = self.values[state, -(self.half // rows) * rows :].reshape(-1, rows)
        return np.asarray(np.sqrt(np.mean(np.abs(pieces) ** 2, axis=1)) / 2)

    def near(self, frequencies: Iterable[float], reach: int = REACH) -> NDArray[np.bool_]:
        """Mark the bins in which lines at signed frequencies show, aliased or not."""
        marked = np.zeros(self.half, dtype=bool)
        centres = np.rint(np.fromiter(frequencies, float) / self.resolution).astype(int)
        if centres.size:
            marked[(centres[:, None] + np.arange(-reach, reach + 1)) % self.half] = True
        return marked

    def band(self, state: int, frequency: float) -> Band:
        """Return a state's modes near a frequency, with the sizes that they have in the state."""
        band = modes_near(self.values[state], self.step, frequency)
        modes = [
            mode._replace(size=mode.size / max(gain, self.lag / self.length))
            for mode in band.modes
            for gain in [float(abs(np.expm1(-mode.rate * self.lag)))]
        ]
        return band._replace(modes=modes)


def _difference(states: Complex, repeats: Repetition) -> Complex:
    size, spacing = states.shape[1], repeats.spacing
    if repeats.is_exact:
        lag = round(repeats.lag)
        return states[:, lag:] - states[:, : max(size - lag, 0)]
    # Lagrange's interpolation, between samples that have the same place in the carrier.
    lag_points = repeats.lag / spacing
    reach = 2 if lag_points > 300 else min(4, int(lag_points))
    nodes = range(int(lag_points) - reach + 1, int(lag_points) + reach + 1)
    if nodes[-1] * spacing >= size:
        return states[:, size:]
    weights = [
        math.prod([(lag_points - other) / (node - other) for other in nodes if other != node])
        for node in nodes
    ]
    return less_earlier(states, [node * spacing for node in nodes], weights)
