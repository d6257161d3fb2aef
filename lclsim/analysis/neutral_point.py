"""The halves of a three-level DC link: their metrics, and warnings when they drift apart."""

from collections.abc import Iterator, Mapping

import numpy as np

from lclsim.analysis.figures import Figures, Span
from lclsim.analysis.waveforms import Array, Waveforms
from pycontrollers.units import format_quantity

__all__ = ["WIDEST", "add_neutral_point", "neutral_point_warnings"]

_HALVES = ("v_dc_upper", "v_dc_lower")
_METRICS = ("neutral_point_ripple_v", "neutral_point_offset_v")
WIDEST = 0.2  # difference of the halves, as a share of the highest DC voltage


def add_neutral_point(figures: Figures, rows: Waveforms, span: Span) -> None:
    """Add the ripple and the mean of the difference between the halves."""
    if all(half in rows for half in _HALVES):
        difference, (ripple, offset) = rows["v_dc_upper"] - rows["v_dc_lower"], _METRICS
        figures.add(ripple, np.ptp(difference), span, "upper less lower half, peak to peak")
        figures.add(offset, difference.mean(), span, "upper less lower half, mean")
    figures.omit(_METRICS, "it needs three levels on a DC link")


def neutral_point_warnings(trace: Mapping[str, Array], modulated: bool) -> Iterator[str]:
    """Say so if one half is emptied while the other is not, or if they end far apart."""
    if not all(half in trace for half in _HALVES) or not trace["t"].size:
        return
    upper, lower = (trace[half] for half in _HALVES)
    scale = trace["v_dc"].max()
    balancing = "converter.neutral_point.bandwidth" if modulated else "the controller's balancing"
    remedy = f"raise converter.dc_link.capacitance or {balancing}"
    emptied = np.flatnonzero((np.minimum(upper, lower) < 0) & (upper + lower > WIDEST * scale))
    apart = abs((upper - lower)[-(upper.size // 10 + 1) :].mean())
    if emptied.size:
        yield (
            "converter.neutral_point: a half of the DC link is empty at "
            f"{format_quantity(trace['t'][emptied[0]], 's')}, where diodes hold it at zero, and "
            f"the other half takes the whole voltage; {remedy}"
        )
    elif apart > WIDEST * scale > 0:
        yield (
            f"converter.neutral_point: the halves of the DC link end {format_quantity(apart, 'V')} "
            f"apart; {remedy}"
        )
