"""Whether what does not repeat grows, lasts or dies away."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lclsim.analysis._spectra import gathered
from lclsim.analysis.stability.change import REACH, Change
from lclsim.analysis.stability.modes import Band, Mode
from lclsim.analysis.waveforms import Array

# In e-folds over the time that is judged.
_SOARS, _GROWS, _MAY_GROW, _LASTS, _DIES = 0.7, 0.2, 0.1, -0.08, -1.0
# The least share of its band at which a mode alone decides.
_DOMINANT = 0.5
# A slow mode cannot be told from an event's transient in less time, in s.
_SLOW_MODES_NEED = 0.15
_MOST_BANDS = 3
_RETURNS = 3  # times the size of an earlier lull


class Limits(NamedTuple):
    """Sizes as shares of the bases: of all oscillation, of a lasting mode, and of a growing one.

    With `only_slow`, lines away from the fundamental belong to the switching pattern.
    """

    total: float
    lasting: float
    growing: float
    only_slow: bool


class Sign(NamedTuple):
    """A sign of instability. If it is not certain, `wait` is the further time in s that tells."""

    words: str
    wait: float | None = None


class Trend:
    """Reads the signs in a `Change`.

    Parameters
    ----------
    power
        Its spectra, without what the source and the modulation explain.
    centres
        The frequency at which each state shows a slow mode: the fundamental, or zero.
    drifts
        Whether the operating point moves by itself, so that only a slow swing is a sign.
    """

    def __init__(
        self,
        change: Change,
        power: Array,
        names: list[str],
        centres: list[float],
        limits: Limits,
        drifts: bool,
    ) -> None:
        self.change, self.names, self.centres = change, names, centres
        self.limits, self.drifts = limits, drifts
        near = {centre: change.near([centre], REACH + drifts) for centre in set(centres)}
        self._slow = np.array([near[centre] for centre in centres])
        self._early, self._late = np.sqrt(gathered(power))
        self._free = power[1] > 0
        counted = power * ~self._slow if drifts else power
        totals = np.sqrt(counted.sum(axis=2))
        self._state = int(totals[1].argmax())
        self._bin = int(counted[1, self._state].argmax())
        self.earlier_size, self.size = map(float, totals[:, self._state])

    def signs(self) -> Iterator[Sign]:
        """Yield every reason not to call the loop stable."""
        if self.size > self.limits.total:
            yield from self._large()
        elif self.size > max(self.limits.lasting, 5 * self.earlier_size):
            yield Sign(self._words("growing", self.size, self._state, self._tone(self._bin)))
        if self.earlier_size > max(self.limits.total, self.size) and not self.drifts:
            yield from self._bursts()
        for state, place in self._suspects():
            band = self.change.band(state, self._tone(place))
            for mode in band.modes:
                if sign := self._sign_of(mode, band, state, place):
                    yield sign

    def _large(self) -> Iterator[Sign]:
        state, tone = self._state, self._tone(self._bin)
        fall = self.size / self.earlier_size if self.earlier_size else math.inf
        band = self.change.band(state, tone)
        if (fall < 0.97 or self._slow[state, self._bin]) and self._dies_away(band):
            return
        if fall < 0.3 and self.size < 3 * self.limits.total:
            return
        if main := max(band.modes, key=lambda mode: mode.share, default=None):
            tone = main.rate.imag / math.tau
        if fall < 0.6 or self._is_early(state, self._bin):
            yield Sign(self._words("settling", self.size, state, tone), 0.0)
        else:
            yield Sign(self._words("growing" if fall > 2 else "lasting", self.size, state, tone))

    def _bursts(self) -> Iterator[Sign]:
        """Doubt a fall from a large size if it does not go on, which the spectra's window hides."""
        state, tone = self._state, self._tone(self._bin)
        sizes = self.change.late_sizes(state)
        size = float(sizes[sizes > _RETURNS * np.minimum.accumulate(sizes)].max(initial=0.0))
        # Modes that die away may beat meanwhile.
        if size > self.limits.total and not self._dies_away(self.change.band(state, tone)):
            yield Sign(self._words("returning", size, state, tone), 0.0)

    def _dies_away(self, band: Band) -> bool:
        """Tell whether decaying modes, which are judged one by one, make up most of the size."""
        large = [mode for mode in band.modes if mode.size > self.limits.lasting]
        decays = all(mode.rate.real * self.change.length < _LASTS for mode in large)
        in_band = self._late[self._state, self._bin] > 0.6 * self.size
        return bool(band.modes) and band.unexplained < 0.05 and decays and in_band

    def _suspects(self) -> Iterator[tuple[int, int]]:
        """Yield the state and the bin of the largest lines that have not clearly fallen."""
        early, late, limits = self._early, self._late, self.limits
        # A slow swing may be near a crest in one half, and near zero in the other.
        open_to_doubt = (self._slow | (late > limits.lasting / 2)) & (late > early / 6)
        suspect = (late > limits.growing / 2) & (open_to_doubt | (late > 1.04 * early))
        if limits.only_slow:
            suspect &= self._slow | (late > limits.total / 2)
        if not suspect.any():
            return
        sizes = late * suspect
        for _ in range(_MOST_BANDS):
            state, place = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
            if not sizes[state, place]:
                return
            yield state, place
            # The same mode shows in the other states, and mirrored about the fundamental.
            offset = self._tone(place) - self.centres[state]
            for row, centre in zip(sizes, self.centres, strict=True):
                row[self.change.near([centre + offset, centre - offset], 2 * REACH)] = 0.0

    def _sign_of(self, mode: Mode, band: Band, state: int, place: int) -> Sign | None:
        limits, length = self.limits, self.change.length
        rate, tone = mode.rate.real, mode.rate.imag / math.tau
        growth, is_slow = rate * length, self._slow[state, place]
        if self.drifts and is_slow and abs(tone - self.centres[state]) * length < 1:
            return None
        own_place = round(tone / self.change.resolution) % self.change.half
        is_near = abs(tone - self._tone(place)) <= 2 * REACH * self.change.resolution
        if not (is_near and self._free[state, own_place]):
            return None  # of another band, or of the source
        fall = self._late[state, place] / self._early[state, place]
        # A much larger transient modulates the small lines.
        stands_out = mode.share > _DOMINANT and mode.size > 0.1 * self.size
        is_sure = stands_out and not self._is_early(state, place)
        lasting = limits.total if limits.only_slow and not is_slow else limits.lasting
        # A small mode that rises a little among others may be their beat.
        is_alone = band.unexplained < 0.02 and abs(mode.share - 1) < 0.1
        is_plain = is_alone or mode.size > lasting or (growth > _SOARS and fall > 1.3)
        if growth > _GROWS and mode.size > limits.growing and is_sure and is_plain and fall > 1:
            return Sign(self._words("growing", mode.size, state, tone))
        if growth > _LASTS and mode.size > lasting:
            is_sure = is_sure and fall > 0.9
            return Sign(self._words("lasting", mode.size, state, tone), None if is_sure else 0.0)
        if growth > _MAY_GROW and mode.size > limits.growing and mode.share > 0.05:
            wait = max(math.log(lasting / mode.size), 1) / rate
            return Sign(self._words("possibly growing", mode.size, state, tone), wait)
        if mode.size > (lasting if growth > _DIES else 4 * limits.total):
            wait = math.log(2 * mode.size / lasting) / -rate
            return Sign(self._words("slowly falling", mode.size, state, tone), wait)
        return None

    def _is_early(self, state: int, place: int) -> bool:
        needed = max(_SLOW_MODES_NEED, 3 * self.change.lag)
        return bool(self._slow[state, place]) and self.change.length < needed

    def _tone(self, place: int) -> float:
        return float(self.change.frequencies[place])

    def _words(self, kind: str, size: float, state: int, tone: float) -> str:
        swing = abs(tone - self.centres[state])
        where = f"near {abs(tone):.0f} Hz"
        if swing < min(2 * REACH * self.change.resolution, max(self.centres) / 2):
            where = f"as a swing near {swing:.2g} Hz" if swing > 0.05 else "as a drift"
        return f"a {kind} oscillation of {100 * size:.3g} % {where} in {self.names[state]}"
