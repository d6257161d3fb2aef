"""Tells users what the Modelica compilers chose for their plant."""

from collections.abc import Container, Iterator, Sequence
from pathlib import Path

from fmu_build.build import refusal_behind
from fmu_build.remarks import read_remarks

__all__ = ["compiler_warnings"]

_MOST_NAMES = 8


def compiler_warnings(folder: Path, given: Container[str]) -> Iterator[str]:
    """Yield the warnings about a cached FMU, of which the scenario sets the parameters `given`."""
    remarks = read_remarks(folder)
    if refusal := refusal_behind(folder):
        yield (
            "plant.model: compiled with OpenModelica, as the built-in compiler refuses it "
            f"({refusal})"
        )
    if remarks.flattened_after:
        yield (
            "plant.model: flattened by OpenModelica, as the built-in compiler cannot instantiate "
            f"it ({remarks.flattened_after})"
        )
    if names := [name for name in remarks.unvalued if name not in given]:
        yield (
            f"plant.model: no value is given for {_listed(names)}, so the start value is used, or "
            "else zero; give one in the model or under plant.parameters"
        )
    for fault in remarks.dormant:
        yield f"plant.model: {fault}; this does no harm only while that component is absent"
    if remarks.chosen_starts:
        yield (
            "plant.model: the initial conditions are incomplete, so OpenModelica holds "
            f"{_listed(remarks.chosen_starts)} to their start values, and another compiler may "
            "choose others; set `fixed = true` on the variables whose start you mean"
        )


def _listed(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {rest} more" if rest > 0 else "")
