"""The search for the weakest grid on which a controller works."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lclsim.scenario import Scenario
from lclsim.simulation import scenario_at
from lclsim.studies.tuning.delivery import transfer_limit

__all__ = ["WeakestGrid", "find_weakest", "lowest_ratio"]

# All are run, because stability need not fall steadily with the ratio.
_LADDER = (50.0, 20.0, 10.0, 7.0, 5.0, 4.0, 3.0, 2.5, 2.0, 1.5, 1.0, 0.5)
_RESOLUTION = 1.02


class WeakestGrid(NamedTuple):
    """The lowest short-circuit ratio that works, or None, and what the search saw at each.

    `faults` has the cause by ratio, from the strongest grid on; it is empty where the loop works.
    """

    ratio: float | None
    faults: dict[float, str]

    @property
    def gaps(self) -> list[float]:
        """The stronger grids on which it fails all the same."""
        return [
            ratio
            for ratio, fault in self.faults.items()
            if fault and ratio > (self.ratio or math.inf)
        ]

    @property
    def cause(self) -> str:
        """What happens on the next weaker grid, if one was tried."""
        return next((f for ratio, f in self.faults.items() if ratio < (self.ratio or math.inf)), "")


def lowest_ratio(scenario: Scenario) -> float:
    """Return the short-circuit ratio below which the grid cannot take the final P and Q."""
    wanted, x_over_r = scenario_at(scenario, scenario.duration).reference, scenario.grid.x_over_r
    angle = math.pi / 2 if x_over_r is None else math.atan(x_over_r)
    power = complex(wanted.p, wanted.q) / (scenario.converter.rated_power or 1.0)
    return transfer_limit(power, complex(math.cos(angle), math.sin(angle)))


def find_weakest(
    faults_at: Callable[[Sequence[float]], Sequence[str]], limit: float
) -> WeakestGrid:
    """Run a ladder of ratios down to `limit`, then bisect below the lowest that works."""
    floor = max(math.ceil(100 * limit) / 100, _LADDER[-1])
    ladder = [*(ratio for ratio in _LADDER if ratio > floor), floor]
    faults = dict(zip(ladder, faults_at(ladder), strict=True))
    works = min((ratio for ratio in ladder if not faults[ratio]), default=None)
    if works is not None:
        fails = max((ratio for ratio in ladder if ratio < works), default=works)
        while works > _RESOLUTION * fails:
            middle = round(math.sqrt(works * fails), 2)
            if middle in faults:
                break
            (faults[middle],) = faults_at([middle])
            works, fails = (works, middle) if faults[middle] else (middle, fails)
    return WeakestGrid(works, dict(sorted(faults.items(), reverse=True)))
