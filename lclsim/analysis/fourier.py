"""The fundamental and the spectrum of signals over whole cycles."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lclsim.analysis._passes import Tone
from lclsim.analysis._spectra import bands
from lclsim.analysis.transforms import harmonic_sizes, squared_lines
from lclsim.analysis.waveforms import Array, Waveforms, phase_names
from lclsim.scenario.schema.metric_names import HIGHEST_ORDER

_THIRD_TURN = complex(-0.5, math.sqrt(3) / 2)
# Fewer rows than this in a cycle cannot tell the fundamental from the second harmonic.
FEWEST_ROWS_PER_CYCLE = 6


def standard_cycles(nominal_frequency: float) -> int:
    """Return the window of IEC 61000-4-7: 12 cycles in a 60 Hz system, otherwise 10."""
    return 12 if 55 <= nominal_frequency < 65 else 10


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

    def tone(self, order: int) -> Tone:
        """Return the cosine and sine of a harmonic over the rows."""
        return Tone(order * math.tau * self.frequency * self.step, self.size)

    @cached_property
    def fundamental(self) -> Tone:
        return self.tone(1)

    @cached_property
    def ends_on_a_row(self) -> bool:
        """Whether an FFT of the rows has its bins on the harmonics, to 0.002 of a bin."""
        return abs(self.exact_size / self.size - 1) * HIGHEST_ORDER * self.count < 0.002

    @property
    def period(self) -> float:
        """The rows in a period of the spectrum's first bin."""
        return self.size if self.ends_on_a_row else self.exact_size

    @property
    def is_exact(self) -> bool:
        """Whether they end so precisely on a row that the fundamental stays in its own bin."""
        return abs(self.exact_size - self.size) <= 1e-6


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
        self.dc, self.phasors, self.distortion_rms = cycles.fundamental.fit(self._phases)
        self.fundamental_rms: Array = np.abs(self.phasors) / math.sqrt(2)

    def percent(self, rms: Array) -> float:
        """Return RMS values over their phases' fundamentals, as the mean of the phases."""
        return 100 * sum((rms / self.fundamental_rms).tolist()) / len(rms)

    @cached_property
    def sequences(self) -> tuple[complex, complex, complex]:
        """The positive, negative and zero sequence of three phases, as peak phasors."""
        a, b, c = self.phasors.tolist()
        ahead, behind = _THIRD_TURN, _THIRD_TURN.conjugate()
        return (a + ahead * b + behind * c) / 3, (a + behind * b + ahead * c) / 3, (a + b + c) / 3

    @cached_property
    def spectrum(self) -> "Spectrum":
        """Every bin up to half the sample rate."""
        return self._spectrum(self.cycles.size // 2 + 1)

    @cached_property
    def low_spectrum(self) -> "Spectrum":
        """The bins that the groups of orders up to the highest need, which cost far less."""
        needed = (HIGHEST_ORDER + 1) * self.cycles.count + 2
        return self._spectrum(needed) if needed <= self.cycles.size // 2 else self.spectrum

    def harmonics(self) -> Array:
        """Return what `spectrum.harmonics` does, without the bins between them."""
        cycles = self.cycles
        if cycles.is_exact:
            # Adding up stretches of whole cycles cancels only what lies between the harmonics.
            folds = math.gcd(cycles.size, cycles.count)
            phases = [np.add.reduce(x.reshape(folds, -1)) for x in self._phases]
        else:
            phases = self._remainder()
        highest = len(_orders(cycles.size // 2 + 1, cycles.count)) + 1
        sizes = harmonic_sizes(phases, cycles.period / cycles.count, highest)
        return sizes * (math.sqrt(2) / cycles.size)

    def _spectrum(self, bins: int) -> "Spectrum":
        cycles = self.cycles
        phases = self._phases if cycles.is_exact else self._remainder()
        power = squared_lines(phases, cycles.period, bins)
        power *= 2 / cycles.size**2
        if cycles.size == 2 * (bins - 1):
            power[:, -1] /= 2  # the Nyquist bin has no mirror image
        power[:, 0] = power[:, cycles.count] = 0.0
        return Spectrum(cycles.frequency, cycles.count, self._standard, self.fundamental_rms, power)

    def _remainder(self) -> list[Array]:
        """Return the phases without DC and the fundamental."""
        return list(map(self.cycles.fundamental.remainder, self._phases, self.dc, self.phasors))


def _orders(bins: int, cycles: int) -> NDArray[np.int_]:
    return np.arange(2, min(HIGHEST_ORDER, (bins - 2) // cycles) + 1)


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

    @cached_property
    def orders(self) -> NDArray[np.int_]:
        """The orders from 2 to 50 that lie below half the sample rate."""
        return _orders(self.power.shape[1], self.cycles)

    def harmonics(self) -> Array:
        """Return the single bin of each order."""
        return np.sqrt(self.power[:, self.orders * self.cycles])

    def subgroups(self) -> Array:
        """Return each order with the bin on either side."""
        return self._subgroups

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
    def _subgroups(self) -> Array:
        return self._around(self.orders, self._subgroup_reach)

    def _around(self, orders: ArrayLike, reach: float) -> Array:
        """Sum `reach` bins on either side; a bin that is cut in half counts half."""
        return bands(self.power, np.multiply(orders, float(self.cycles)), reach)
