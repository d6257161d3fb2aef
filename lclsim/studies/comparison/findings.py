"""What a comparison found: all that its summary and its page show."""

from dataclasses import dataclass

from lclsim.studies.comparison.battery import Battery
from lclsim.studies.comparison.families import Family
from lclsim.studies.comparison.scores import Standing
from lclsim.studies.comparison.weakest import lowest_ratio
from lclsim.studies.tuning.goal import Goal

__all__ = ["ComparisonFindings"]


@dataclass(frozen=True, repr=False, eq=False)
class ComparisonFindings:
    """The fields of `Comparison`, and what follows from them."""

    standings: tuple[Standing, ...]
    battery: Battery
    switching_frequency: float
    goal: Goal
    budget: int
    seed: int
    families: tuple[Family, ...] = ()
    draw_seed: int | None = None

    def __getitem__(self, name: str) -> Standing:
        return {standing.name: standing for standing in self.standings}[name]

    @property
    def transfer_limit(self) -> float | None:
        """The short-circuit ratio below which no controller can deliver both P and Q as asked."""
        weak = self.battery.weak_grid
        return None if weak is None else lowest_ratio(weak.on(self.battery.plant).scenario)

    @property
    def drawn_count(self) -> int:
        """The number of drawn conditions."""
        return sum(len(family.conditions) for family in self.families)

    @property
    def warnings(self) -> list[str]:
        """What limits the comparison's fairness or scope."""
        notes = (f"{each.name}: {note}" for each in self.standings for note in each.notes)
        found = [*self.battery.warnings, *notes]
        if self.families and self.battery.plant.plant:
            found.append("the capacitor banks are left out, as the plant has a model of its own")
        return found
