"""Which frequencies a scan uses. Each fills its window with whole periods, as the grid does."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.schema.impedance import HIGHEST_ORDER, Impedance
from lclsim.simulation.experiment import timing_of
from lclsim.studies.design.hardware import resonance

__all__ = ["Tone", "Tones", "is_finite_set"]

_FEWEST_PERIODS = 8  # in a short window, whose bins would otherwise be too coarse


class Tone(NamedTuple):
    """A frequency of the dq frame, as `periods` in a window of `cycles` of the grid."""

    periods: int
    cycles: int

    @property
    def order(self) -> Fraction:
        """The frequency over the grid's."""
        return Fraction(self.periods, self.cycles)


class Tones:
    """The windows and frequencies of one scan.

    Attributes
    ----------
    highest : float
        The upper end of the sweep, in Hz.
    """

    def __init__(self, scenario: Scenario, settings: Impedance) -> None:
        self._settings, self._grid = settings, scenario.grid.frequency
        window = settings.window or (1.0 if is_finite_set(scenario) else 0.2)
        self._short_window = max(round(window * self._grid), 2)
        slowest = min(settings.lowest, 1.0)
        self._long_window = max(self._short_window, math.ceil(self._grid / slowest - 1e-9))
        self.highest = settings.highest or _default_highest(scenario)
        if settings.points and self.highest <= settings.lowest:
            raise KeyProblem(
                "impedance.lowest",
                f"is above the scan's end at {self.highest:.4g} Hz; lower it, or give `highest`",
            )

    def longest_window(self) -> int:
        """Return the cycles of the grid that no tone's window exceeds."""
        if self._settings.points:
            return self._long_window
        return max(tone.cycles for tone in self.listed())

    def sweep(self) -> list[Tone]:
        """Return the tones of the logarithmic sweep."""
        settings = self._settings
        return [self.near(f) for f in np.geomspace(settings.lowest, self.highest, settings.points)]

    def listed(self) -> list[Tone]:
        """Return the tones that meet each listed frequency in both sequences."""
        listed, grid = self._settings.frequencies, self._grid
        shifted = [abs(frequency + shift) for frequency in listed for shift in (-grid, grid)]
        return [tone for tone in map(self._exactly, shifted) if tone.periods]

    def near(self, frequency: float) -> Tone:
        """Return a tone close to a frequency that falls on no harmonic, nor on DC."""
        order = frequency / self._grid
        is_fast = order * self._short_window >= _FEWEST_PERIODS
        cycles = self._short_window if is_fast else self._long_window
        periods = max(round(order * cycles), 1)
        return Tone(periods + (periods % cycles == 0), cycles)

    def _exactly(self, frequency: float) -> Tone:
        for cycles in (self._short_window, self._long_window):
            periods = frequency / self._grid * cycles
            if abs(periods - round(periods)) < 1e-6:
                break
        return Tone(round(periods), cycles)


def is_finite_set(scenario: Scenario) -> bool:
    """Tell whether the controller picks switch states, and so makes noise of its own."""
    return not scenario.controller.modulated and scenario.controller.type != "playback"


def _default_highest(scenario: Scenario) -> float:
    """Well above the resonance, where the filter alone counts, but clear of aliases."""
    found = resonance(scenario)
    resonant = found and (found.stiff_grid_hz or found.frequency_hz)
    rate = 1 / scenario.controller.sample_time
    if scenario.controller.modulated:
        rate = min(rate, timing_of(scenario).carrier)
    grid = scenario.grid.frequency
    return min(max(3 * (resonant or 0), 5000), 0.45 * rate - grid, HIGHEST_ORDER * grid)
