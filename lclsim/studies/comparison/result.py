"""The outcome of a comparison, as text, JSON and files."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lclsim.report import Page
from lclsim.scenario import dump_scenario
from lclsim.studies.comparison.findings import ComparisonFindings
from lclsim.studies.comparison.page import comparison_page
from lclsim.studies.comparison.scores import Score, Standing
from lclsim.studies.comparison.summary import summary
from lclsim.studies.frame.result import Records, StudyResult

__all__ = ["Comparison"]

_COLUMNS = (
    *("status", "thd_percent", "switching_frequency_hz", "meets_grid_code", "ieee1547_ratio"),
    *("ieee519_ratio", "settling_time_s", "peak_current_a", "cause", "p_w"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(ComparisonFindings, StudyResult):
    """The outcome of `lclsim.compare`. ``comparison["pi"]`` is that controller's standing.

    Attributes
    ----------
    standings
        The best first.
    switching_frequency, goal, budget, seed
        What was the same for all.
    families, draw_seed
        The drawn conditions, and their seed.
    """

    stem = "comparison"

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
            "draw_seed": self.draw_seed if self.families else None,
            "families": {
                family.name: {
                    each.name: {"description": each.description, "changes": each.changes}
                    for each in family.conditions
                }
                for family in self.families
            },
            "controllers": [_document(standing) for standing in self.standings],
            "warnings": self.warnings,
        }

    def _page(self) -> Page:
        return comparison_page(self)

    def _tables(self) -> Mapping[str, Records]:
        tables: dict[str, Records] = {
            "league.csv": [{"controller": each.name} | each.figures for each in self.standings],
            "results.csv": [
                {"controller": standing.name, "condition": name} | _cells(score)
                for standing in self.standings
                for name, score in standing.scores.items()
            ],
        }
        if self.families:
            tables["drawn.csv"] = [
                {"controller": standing.name, "family": family.name, "condition": each.name}
                | _cells(standing.drawn[family.name][each.name])
                | {"description": each.description}
                for standing in self.standings
                for family in self.families
                for each in family.conditions
            ]
        return tables

    def _texts(self) -> Mapping[str, str]:
        return {
            f"tuned_{each.name}.yaml": dump_scenario(each.scenario, defaults=False)
            for each in self.standings
        }

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(standing.name for standing in self.standings)}>"

    def __str__(self) -> str:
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
        "families": {
            family: standing.family_figures(family)
            | {"conditions": {name: _cells(score) for name, score in scores.items()}}
            for family, scores in standing.drawn.items()
        },
        "weakest_grid_search": [{"ratio": ratio, "cause": cause} for ratio, cause in searched],
    }
