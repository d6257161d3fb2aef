"""The scenario as a whole."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidationInfo, model_validator

from lclsim.scenario.reading.located import Located
from lclsim.scenario.reading.slips import likely_slips
from lclsim.scenario.reading.validation import changed, check_whole

__all__ = ["Scenario"]


class Scenario(Located):
    """One study: a converter, its filter, a grid, a controller and what happens to them."""

    @model_validator(mode="after")
    def _is_consistent(self, info: ValidationInfo) -> Self:
        # Loading and `with_values` pass a context and make these checks themselves.
        if info.context is None:
            check_whole(self)
        return self

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a validated copy with other values.

        Parameters
        ----------
        values
            By dotted key, as they would stand in a file: ``{"grid.inductance": "1 mH"}``. None
            restores the default. Another ``controller.type`` keeps only the settings that the
            two types share.

        Raises
        ------
        InputError
            Listing every fault; its `problems` has them by key.
        """
        return changed(self, values)

    def warnings(self) -> list[str]:
        """Return likely slips and keys that a change left out, each with its file and line."""
        problems = (*self._origin.notes, *likely_slips(self))
        return [self._origin.describe(problem) for problem in problems]
