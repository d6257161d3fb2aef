"""What a comparison found, and its files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lclsim.scenario import dump_scenario
from lclsim.studies.comparison.battery import Battery
from lclsim.studies.comparison.scores import Score, Standing
from lclsim.studies.comparison.weakest import lowest_ratio
from lclsim.studies.saving import save_study
from lclsim.studies.tuning.goal import Goal

__all__ = ["Comparison"]

_COLUMNS = (
    *("status", "thd_percent", "switching_frequency_hz", "meets_grid_code", "ieee1547_ratio"),
    *("ieee519_ratio", "settling_time_s", "peak_current_a", "cause"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The outcome of `lclsim.compare`. ``comparison["pi"]`` is that controller's standing.

    Attributes
    ----------
    standings
        The best first.
    switching_frequency, goal, budget, seed
        What was the same for all.
    """

    standings: tuple[Standing, ...]
    battery: Battery
    switching_frequency: float
    goal: Goal
    budget: int
    seed: int

    def __getitem__(self, name: str) -> Standing:
        return {standing.name: standing for standing in self.standings}[name]

    @property
    def transfer_limit(self) -> float | None:
        """The short-circuit ratio below which no controller can deliver the power."""
        weak = self.battery.weak_grid
        return None if weak is None else lowest_ratio(weak.on(self.battery.plant).scenario)

    @property
    def warnings(self) -> list[str]:
        """What limits the comparison's fairness or scope."""
        notes = (f"{each.name}: {note}" for each in self.standings for note in each.notes)
        return [*self.battery.warnings, *notes]

    def to_json(self) -> dict[str, Any]:
        """Return what ``lclsim compare --json`` prints."""
        grids = [grid.name for grid in self.battery.tuning_grids]
        return {
            "format": 1,
            "status": "ok",
            "plant": self.battery.plant_name,
            "switching_frequency_hz": self.switching_frequency,
            "tuning": {
                "aim": str(self.goal),
                "grids": grids,
                "budget": self.budget,
                "seed": self.seed,
            },
            "transfer_limit": self.transfer_limit,
            "conditions": {each.name: each.title for each in self.battery.conditions},
            "controllers": [_document(standing) for standing in self.standings],
            "warnings": self.warnings,
        }

    def save(self, folder: Path | str, also: Iterable[str] = ()) -> None:
        """Write what ``--out`` writes; `also` may name png, svg and pdf."""
        from lclsim.studies.comparison.page import comparison_page

        tables = {
            "league.csv": [{"controller": each.name} | each.figures for each in self.standings],
            "results.csv": [
                {"controller": standing.name, "condition": name} | _cells(score)
                for standing in self.standings
                for name, score in standing.scores.items()
            ],
        }
        scenarios = {
            f"tuned_{each.name}.yaml": dump_scenario(each.scenario, defaults=False)
            for each in self.standings
        }
        documents = {"comparison.json": self.to_json()}
        save_study(folder, documents, tables, scenarios, comparison_page(self), also)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(standing.name for standing in self.standings)}>"

    def __str__(self) -> str:
        from lclsim.studies.comparison.summary import summary

        return summary(self)


def _cells(score: Score) -> dict[str, Any]:
    return {name: getattr(score, name) for name in _COLUMNS}


def _document(standing: Standing) -> dict[str, Any]:
    searched = standing.weakest_grid.faults.items()
    return {
        "name": standing.name,
        "type": standing.scenario.controller.type,
        **standing.figures,
        "settings": standing.settings,
        "settings_tried": standing.settings_tried,
        "conditions": {
            name: _cells(score) | {"metrics": score.metrics}
            for name, score in standing.scores.items()
        },
        "weakest_grid_search": [{"ratio": ratio, "cause": cause} for ratio, cause in searched],
    }
