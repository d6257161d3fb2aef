"""The harmonic current limits of IEEE 519 and IEEE 1547, and verdicts against them.

The limits come from secondary sources; `CAVEATS` says what could not be verified.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lclsim.analysis.fourier import Spectrum
from lclsim.analysis.waveforms import Array
from lclsim.scenario.schema.analysis import GridCode, Ieee519

# The orders at which the second to fifth band of limits begin.
BAND_STARTS = (11, 17, 23, 35)
_BANDS = [(order, bisect_right(BAND_STARTS, order)) for order in range(2, 51)]
# Per cent of the demand current: the lowest Isc/IL of a row, its odd limits by band, its TDD.
IEEE_519_ROWS = {
    0: ((4.0, 2.0, 1.5, 0.6, 0.3), 5.0),
    20: ((7.0, 3.5, 2.5, 1.0, 0.5), 8.0),
    50: ((10.0, 4.5, 4.0, 1.5, 0.7), 12.0),
    100: ((12.0, 5.5, 5.0, 2.0, 1.0), 15.0),
    1000: ((15.0, 7.0, 6.0, 2.5, 1.4), 20.0),
}
# The share of the odd limit that even orders get: up to order 6, and above it.
IEEE_519_EVEN = {2014: (0.25, 0.25), 2022: (0.5, 1.0)}
# Per cent of the rated current.
IEEE_1547_BANDS = (4.0, 2.0, 1.5, 0.6, 0.3)
IEEE_1547_EVEN = {2: 1.0, 4: 2.0, 6: 3.0}
IEEE_1547_TRD = 5.0

CAVEATS = {
    "ieee519": "Limits are from a reprint of the 1992 table, 120 V to 69 kV. Not verified: that "
    "every cell is unchanged in 2014 and 2022, the row at Isc/IL of exactly 1000, and the "
    "percentile rules, which are not applied. The 2022 even-order rule has one source.",
    "ieee1547": "Limits are from secondary sources; even orders from 8 up and the rule for "
    "interharmonics have one source each. Not verified, and not applied: the allowance for "
    "background voltage distortion and the limit on DC injection.",
}


class Item(NamedTuple):
    """One quantity against its limit, both in per cent of the base current.

    `order` is whole for a harmonic, ends in .5 for what lies between two, and is 0 for the total.
    """

    order: float
    value: float
    limit: float

    @property
    def passed(self) -> bool:
        # The slack keeps rounding from failing a value that is exactly at its limit.
        return self.value <= self.limit * (1 + 1e-9)


def _item(order: float, value: float, limit: float) -> Item:
    return Item(order if order % 1 else int(order), value, limit)


@dataclass(frozen=True, eq=False)
class Verdict:
    """A current against one grid code, order by order, in its worst phase.

    `table` has a row for each member of `Item`.
    """

    key: str
    title: str
    total_name: str
    base: str
    total: Item
    table: Array
    complete: bool

    @cached_property
    def items(self) -> tuple[Item, ...]:
        """The total, then the rest by order."""
        orders, values, limits = self.table.tolist()
        return self.total, *map(_item, orders, values, limits)

    @cached_property
    def worst(self) -> Item:
        _, values, limits = self.table
        orders = [_item(*self.table[:, (values / limits).argmax()].tolist())] if values.size else []
        return max([self.total, *orders], key=lambda item: item.value / item.limit)

    @property
    def passed(self) -> bool | None:
        """None if nothing fails but the sample rate hides some of the orders."""
        return self.worst.passed and (self.complete or None)

    @property
    def caveat(self) -> str:
        return CAVEATS[self.key]

    def label(self, item: Item) -> str:
        if item.order % 1:
            return f"between {math.floor(item.order)} and {math.ceil(item.order)}"
        return f"order {item.order:.0f}" if item.order else self.total_name

    def summary(self) -> str:
        """Say in a line how the current fares."""
        worst = self.worst
        figures = f"{self.label(worst)} at {worst.value:.3g} % against {worst.limit:.3g} %"
        if worst.passed:
            outcome = "met" if self.complete else "undecided, as the sample rate hides orders"
            return f"{outcome}; closest is {figures}"
        passed = [item.passed for item in self.items]
        return f"not met in {passed.count(False)} of {len(passed)} limits; worst is {figures}"


def ieee519_limits(settings: Ieee519) -> tuple[dict[int, float], float]:
    """Return the limits by order and that on TDD, in per cent of the demand current."""
    row = max(lowest for lowest in IEEE_519_ROWS if lowest <= (settings.short_circuit_ratio or 0))
    bands, total = IEEE_519_ROWS[row]
    even = IEEE_519_EVEN[settings.edition]
    limits = {order: bands[band] * (1 if order % 2 else even[order > 6]) for order, band in _BANDS}
    return _overridden(limits, total, settings)


def ieee1547_limits(settings: GridCode) -> tuple[dict[int, float], float]:
    """Return the limits by order and that on TRD, in per cent of the rated current."""
    limits = {order: IEEE_1547_BANDS[band] for order, band in _BANDS[:-1]}
    return _overridden(limits | IEEE_1547_EVEN, IEEE_1547_TRD, settings)


def _overridden(
    limits: dict[int, float], total: float, settings: GridCode
) -> tuple[dict[int, float], float]:
    changes = {order: 100 * limit for order, limit in settings.limits.items()}
    return limits | changes, 100 * settings.total if settings.total else total


def _table(spectrum: Spectrum, rms: Array, base: float, limits: dict[int, float]) -> Array:
    """Return the orders, their worst phases in per cent, and their limits or else infinity."""
    known = [limits.get(order, math.inf) for order in spectrum.orders.tolist()]
    return np.array([spectrum.orders, 100 / base * rms.max(axis=0), known])


def _is_complete(spectrum: Spectrum, limits: dict[int, float]) -> bool:
    return max(limits) <= spectrum.orders.size + 1


def _title(name: str, settings: GridCode) -> str:
    return f"{name} with changed limits" if settings.limits or settings.total else name


def judge_ieee519(spectrum: Spectrum, demand: float, base: str, settings: Ieee519) -> Verdict:
    """Judge the harmonic subgroups and TDD against a demand current in A RMS."""
    limits, total = ieee519_limits(settings)
    subgroups = spectrum.subgroups()
    table = _table(spectrum, subgroups, demand, limits)
    tdd = Item(0, 100 * math.sqrt(np.vecdot(subgroups, subgroups).max()) / demand, total)
    ratio = settings.short_circuit_ratio
    row = f" at Isc/IL {ratio:g}" if ratio else ""
    title = _title(f"IEEE 519-{settings.edition}{row}", settings)
    return Verdict("ieee519", title, "TDD", base, tdd, table, _is_complete(spectrum, limits))


def judge_ieee1547(
    spectrum: Spectrum, remainder_rms: float, rated: float, base: str, settings: GridCode
) -> Verdict:
    """Judge the subgroups, what lies between them, and TRD against a rated current in A RMS."""
    limits, total = ieee1547_limits(settings)
    table = _table(spectrum, spectrum.subgroups(), rated, limits).repeat(2, axis=1)
    # What lies below an order has the lower of its neighbours' limits.
    orders, values, lower = table[:, ::2]
    orders -= 0.5
    values[:] = 100 / rated * spectrum.interharmonic_subgroups().max(axis=0)
    lower[1:] = np.minimum(lower[1:], lower[:-1])
    table, trd = table[:, table[2] < math.inf], Item(0, 100 * remainder_rms / rated, total)
    title = _title("IEEE 1547-2018", settings)
    return Verdict("ieee1547", title, "TRD", base, trd, table, _is_complete(spectrum, limits))
