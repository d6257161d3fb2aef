"""The harmonics of the source: those that a scenario lists, and those of its preset."""

import math
from functools import lru_cache

from lclsim.scenario.schema.grid import Distortion, Grid, Harmonic

__all__ = ["PRESETS", "source_harmonics"]

# Low voltage, in percent of the fundamental, as quoted in the manuals of three power meters.
_EN_50160 = {2: 2.0, 3: 5.0, 4: 1.0, 5: 6.0, 7: 5.0, 9: 1.5, 11: 3.5, 13: 3.0, 15: 0.5, 17: 2.0}
_EN_50160 |= {19: 1.5, 21: 0.5, 23: 1.5, 25: 1.5} | dict.fromkeys(range(6, 25, 2), 0.5)

PRESETS: dict[str, dict[int, float]] = {
    "en50160": dict(sorted(_EN_50160.items())),
    "flat": dict.fromkeys(range(2, 51), 1.0),
}
"""The proportions of each preset's orders."""


def source_harmonics(grid: Grid) -> tuple[Harmonic, ...]:
    """Return the listed harmonics, followed by those of the preset."""
    return grid.harmonics + (_preset_harmonics(grid.distortion) if grid.distortion else ())


@lru_cache(maxsize=8)
def _preset_harmonics(distortion: Distortion) -> tuple[Harmonic, ...]:
    proportions = PRESETS[distortion.preset]
    scale = distortion.thd / math.hypot(*proportions.values())
    return tuple(
        Harmonic(order=order, magnitude=scale * share) for order, share in proportions.items()
    )
