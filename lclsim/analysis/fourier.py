"""The fundamental and the spectrum of signals over whole cycles."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lclsim.analysis.waveforms import Array, Waveforms, phase_names
from lclsim.scenario.schema.metric_names import HIGHEST_ORDER

Complex = NDArray[np.complex128]

# Fewer rows than this in a cycle cannot tell the fundamental from the second harmonic.
FEWEST_ROWS_PER_CYCLE = 6


def standard_cycles(nominal_frequency: float) -> int:
    """Return the window of IEC 61000-4-7: 12 cycles in a 60 Hz system, otherwise 10."""
    return 12 if 55 <= nominal_frequency < 65 else 10


def rotation(angle_per_row: float, rows: int) -> Complex:
    """Return exp(j k angle) for k from 0, as an outer product that spares most exponentials."""
    side = math.isqrt(rows) + 1
    turns = 1j * angle_per_row * np.arange(side)
    return np.outer(np.exp(side * turns), np.exp(turns)).ravel()[:rows]


class Cycles:
    """The last whole cycles of some waveforms, `wanted` of them or as many as there are."""

    def __init__(self, waveforms: Waveforms, frequency: float, wanted: int) -> None:
        self.frequency = frequency
        self.step = waveforms.step
        available = waveforms.t.size
        self.count = min(wanted, int((available + 0.49) * self.step * frequency))
        self.exact_size = self.count / (frequency * self.step) if self.count else 0.0
        self.size = round(self.exact_size)
        # The closing row begins the next cycle, and may already show an event at that instant.
        first = max(available - 1 - self.size, 0)
        self.rows = waveforms.rows(slice(first, first + self.size))
        self.closed_rows = waveforms.rows(slice(first, None))

    @property
    def span(self) -> tuple[float, float]:
        start = float(self.rows.t[0])
        return start, start + self.count / self.frequency

    @cached_property
    def basis(self) -> Array:
        """The functions that are fitted: a constant, a cosine and a sine."""
        turn = rotation(math.tau * self.frequency * self.step, self.size)
        return np.stack([np.ones(self.size), turn.real, turn.imag])

    @cached_property
    def gram(self) -> Array:
        """The products of the basis with itself, from two geometric series."""
        angles = math.tau * self.frequency * self.step * np.array([1j, 2j])
        once, twice = np.expm1(self.size * angles) / np.expm1(angles)
        return np.array(
            [
                [self.size, once.real, once.imag],
                [once.real, (self.size + twice.real) / 2, twice.imag / 2],
                [once.imag, twice.imag / 2, (self.size - twice.real) / 2],
            ]
        )

    @cached_property
    def ends_on_a_row(self) -> bool:
        """Whether an FFT of the rows has its bins on the harmonics, to 0.002 of a bin."""
        return abs(self.exact_size / self.size - 1) * HIGHEST_ORDER * self.count < 0.002

    @cached_property
    def _second_harmonic(self) -> Array:
        turn = rotation(2 * math.tau * self.frequency * self.step, self.size)
        return turn.view(float).reshape(-1, 2)

    def double_frequency_amplitude(self, signal: Array) -> float:
        """Return the amplitude of the second harmonic of a signal whose mean is zero."""
        return 2 * math.hypot(*(signal @ self._second_harmonic)) / self.size


class Fit:
    """The DC part and the fundamental of each phase of a quantity, and what remains.

    They are fitted by least squares at the exact frequency. Unlike two bins of an FFT, this
    leaks nothing into the remainder when the cycles do not end on a sample. The spectrum is
    grouped as in a window of `standard` cycles.
    """

    def __init__(self, cycles: Cycles, quantity: str, standard: int = 10) -> None:
        self.cycles = cycles
        self._standard = standard
        self._phases = [cycles.rows[name] for name in phase_names(quantity) if name in cycles.rows]
        projections = np.array([cycles.basis @ x for x in self._phases]).T
        self._weights = np.linalg.solve(cycles.gram, projections)
        self.dc: Array = self._weights[0]
        self.phasors: Complex = self._weights[1] - 1j * self._weights[2]
        self.fundamental_rms: Array = np.abs(self.phasors) / math.sqrt(2)
        # Subtracting energies spares a pass over the rows, and resolves a THD of 0.0001 %.
        energy = np.array([x @ x for x in self._phases]) - (self._weights * projections).sum(axis=0)
        self.distortion_rms: Array = np.sqrt(np.maximum(energy, 0.0) / cycles.size)

    @cached_property
    def remainder(self) -> Array:
        """The phases without DC and the fundamental, one row each."""
        remainder = self._weights.T @ self.cycles.basis
        for row, phase in zip(remainder, self._phases, strict=True):
            np.subtract(phase, row, out=row)
        return remainder

    def percent(self, rms: Array) -> float:
        """Return RMS values over their phases' fundamentals, as the mean of the phases."""
        return float(100 * np.mean(rms / self.fundamental_rms))

    @cached_property
    def sequences(self) -> tuple[complex, complex, complex]:
        """The positive, negative and zero sequence of three phases, as peak phasors."""
        zero, negative, positive = np.fft.fft(self.phasors) / 3
        return complex(positive), complex(negative), complex(zero)

    @cached_property
    def spectrum(self) -> "Spectrum":
        cycles = self.cycles
        if cycles.ends_on_a_row:
            lines = np.fft.rfft(self.remainder)
        else:
            lines = _chirp_transform(self.remainder, cycles.exact_size)
        power = (lines.real**2 + lines.imag**2) * (2 / cycles.size**2)
        if cycles.size % 2 == 0:
            power[:, -1] /= 2  # the Nyquist bin has no mirror image
        power[:, [0, cycles.count]] = 0.0
        return Spectrum(cycles.frequency, cycles.count, self._standard, self.fundamental_rms, power)

    def harmonics(self) -> Array:
        """Return what `spectrum.harmonics` does, from a much shorter FFT where that is exact."""
        cycles = self.cycles
        if abs(cycles.exact_size - cycles.size) > 1e-6:
            return self.spectrum.harmonics()
        # Adding up stretches of whole cycles cancels only what lies between the harmonics.
        folds = math.gcd(cycles.size, cycles.count)
        lines = np.fft.rfft([x.reshape(folds, -1).sum(axis=0) for x in self._phases])
        bins = _orders(cycles.size // 2 + 1, cycles.count) * (cycles.count // folds)
        return np.abs(lines[:, bins]) * (math.sqrt(2) / cycles.size)


def _orders(bins: int, cycles: int) -> NDArray[np.int_]:
    return np.arange(2, min(HIGHEST_ORDER, (bins - 2) // cycles) + 1)


def _chirp_transform(signals: Array, period: float) -> Complex:
    """Return the DFT at whole multiples of 1/period, a period of rows that need not be whole.

    This is Bluestein's algorithm; SciPy has it too, but takes longer to import than a run takes.
    """
    size = signals.shape[1]
    bins = size // 2 + 1
    length = 1 << (size + bins).bit_length()
    chirp = np.exp(-1j * np.pi / period * np.arange(size, dtype=float) ** 2)
    kernel = np.zeros(length, dtype=complex)
    kernel[:bins] = chirp[:bins].conj()
    kernel[-size + 1 :] = chirp[:0:-1].conj()
    response = np.fft.fft(kernel)
    lines = [np.fft.ifft(np.fft.fft(x * chirp, length) * response)[:bins] for x in signals]
    return np.array(lines) * chirp[:bins]


@dataclass(frozen=True)
class Spectrum:
    """The mean square in each bin and phase, and its groups after IEC 61000-4-7.

    Every grouping gives RMS values, one row a phase, and one column for each of `orders`.
    Groups keep their width in hertz when the window is not the standard one.

    Attributes
    ----------
    frequency : float
        The fundamental in Hz.
    cycles, standard : int
        Cycles in the window, which is also the fundamental's bin, and in the standard's window.
    fundamental_rms : ndarray
    power : ndarray
        Zero in the bins of DC and the fundamental.
    """

    frequency: float
    cycles: int
    standard: int
    fundamental_rms: Array
    power: Array

    @property
    def resolution(self) -> float:
        """Width of a bin in Hz."""
        return self.frequency / self.cycles

    @property
    def orders(self) -> NDArray[np.int_]:
        """The orders from 2 to 50 that lie below half the sample rate."""
        return _orders(self.power.shape[1], self.cycles)

    def harmonics(self) -> Array:
        """Return the single bin of each order."""
        return np.sqrt(self.power[:, self.orders * self.cycles])

    def subgroups(self) -> Array:
        """Return each order with the bin on either side."""
        return self._around(self.orders, self._subgroup_reach)

    def groups(self) -> Array:
        """Return each order with everything up to half-way to its neighbours."""
        return self._around(self.orders, self.cycles / 2)

    def interharmonic_groups(self) -> Array:
        """Return everything between each order and the one below it."""
        return self._around(self.orders - 0.5, self.cycles / 2 - 0.5)

    def interharmonic_subgroups(self) -> Array:
        """Return what the subgroups leave between each order and the one below it."""
        return self._around(self.orders - 0.5, self.cycles / 2 - self._subgroup_reach)

    def high_bands(self) -> tuple[Array, Array]:
        """Return the centres and the RMS values of the 200 Hz bands from 2 to 9 kHz."""
        centres = np.arange(2100.0, 9000.0, 200.0)
        centres = centres[centres + 100 < (self.power.shape[1] - 1) * self.resolution]
        # With 5 Hz bins, a band holds those from 95 Hz below its centre to 100 Hz above.
        return centres, self._around((centres + 2.5) / self.frequency, 100 / self.resolution)

    @property
    def _subgroup_reach(self) -> float:
        return max(1.5 * self.cycles / self.standard, 0.5)

    @cached_property
    def _cumulative(self) -> Array:
        """Power below each bin's lower edge, as far up as any grouping reaches."""
        needed = int(max(9200 / self.resolution, (HIGHEST_ORDER + 1) * self.cycles)) + 2
        total = np.zeros((len(self.power), min(needed, self.power.shape[1]) + 1))
        np.cumsum(self.power[:, :needed], axis=1, out=total[:, 1:])
        return total

    def _around(self, orders: ArrayLike, reach: float) -> Array:
        """Sum `reach` bins on either side; a bin that is cut in half counts half."""
        centres = np.asarray(orders) * self.cycles
        edges = np.arange(self._cumulative.shape[1]) - 0.5
        power = [
            np.interp(centres + reach, edges, total) - np.interp(centres - reach, edges, total)
            for total in self._cumulative
        ]
        return np.sqrt(np.maximum(power, 0.0))
