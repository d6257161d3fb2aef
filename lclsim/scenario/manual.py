"""The schema in words, for `lclsim list` and for the reference in the manual.

``python -m lclsim.scenario.manual docs/scenario.md`` brings that page up to date.
"""

import inspect
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from lclsim.scenario.root import Scenario
from lclsim.scenario.schema.keys import join
from lclsim.scenario.schema.sections import CONTROLLER_TYPES
from lclsim.scenario.schema.shapes import Key, Shape, keys_of
from lclsim.scenario.writing import written_form
from pycontrollers.controllers import ControllerSettings
from pycontrollers.units import format_quantity

__all__ = ["Row", "rows_of", "summary_of", "updated_page"]

MARKER = "<!-- Generated from here on by `python -m lclsim.scenario.manual docs/scenario.md`. -->"
_BOUNDS = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}
_SCALARS = {bool: "true or false", int: "whole number", str: "text", Path: "path"}


class Row(NamedTuple):
    """One key: what it takes, its default and what it means."""

    key: str
    takes: str
    default: str
    meaning: str


def summary_of(section: type[BaseModel]) -> str:
    """Return the first paragraph of a section's docstring."""
    return " ".join(inspect.cleandoc(section.__doc__ or "").partition("\n\n")[0].split())


def _takes(shape: Shape) -> str:
    forms = [str(choice) for choice in shape.choices]
    if float in shape.scalars:
        forms.append({"%": "ratio", "rad": "angle"}.get(shape.unit or "", shape.unit or "number"))
    forms += [words for kind, words in _SCALARS.items() if kind in shape.scalars]
    if shape.sections:
        forms.append("keys")
    if shape.item:
        forms.append(f"list of {shape.length}" if shape.length else "list")
        forms[-1] += "" if len(forms) > 1 or shape.item.sections else f" ({_takes(shape.item)})"
    if shape.entry:
        forms.append("mapping")
    return "any" if shape.is_free or not forms else ", ".join(forms)


def _range(key: Key) -> str:
    unit = key.shape.unit
    bounds = [
        f"{sign} {format_quantity(limit, unit, 6) if unit and limit else f'{limit:g}'}"
        for constraint in key.field.metadata
        for name, sign in _BOUNDS.items()
        if (limit := getattr(constraint, name, None)) is not None
    ]
    return f" ({', '.join(bounds)})" if bounds else ""


def _default(key: Key) -> str:
    if key.field.is_required():
        return "required"
    if key.default in (None, (), {}, "") or isinstance(key.default, BaseModel):
        return ""
    return json.dumps(written_form(key.default, key.shape), ensure_ascii=False).replace('"', "")


def _below(shape: Shape, at: str) -> Iterator[tuple[str, type[BaseModel]]]:
    """Yield the sections that a key holds, each with the prefix of its own keys."""
    for section in shape.sections.values():
        yield at, section
    for inner, part in ((shape.item, "N"), (shape.entry, "NAME")):
        if inner is not None:
            yield from _below(inner, join(at, part))


def rows_of(
    section: type[BaseModel],
    prefix: str = "",
    deep: bool = True,
    described: dict[type[BaseModel], str] | None = None,
) -> Iterator[Row]:
    """Yield a row for each key of a section and, if `deep`, of the sections inside it."""
    described = {} if described is None else described
    for name, key in keys_of(section).items():
        at = join(prefix, name)
        meaning = (key.field.description or "").rstrip(".") + "."
        inner_rows: list[Row] = []
        for inner_prefix, inner in _below(key.shape, at) if deep else ():
            if inner in described:
                meaning += f" It has the keys of `{described[inner]}`."
            else:
                described[inner] = inner_prefix
                inner_rows += rows_of(inner, inner_prefix, described=described)
        yield Row(at, _takes(key.shape) + _range(key), _default(key), meaning)
        yield from inner_rows


def _table(rows: list[Row]) -> str:
    lines = [("Key", "Takes", "Default", "Meaning"), ("---",) * 4]
    lines += [(f"`{row.key}`", *row[1:]) for row in rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def _controller_parts() -> Iterator[str]:
    shared = list(rows_of(ControllerSettings))
    yield "### controller"
    yield (
        "All built-in controllers have these settings. A controller's own table repeats one only "
        "where it differs."
    )
    yield _table(shared)
    for name, section in CONTROLLER_TYPES.items():
        is_built_in = issubclass(section, ControllerSettings)
        rows = [row for row in rows_of(section) if not (is_built_in and row in shared)]
        yield f"#### {name}"
        yield summary_of(section)
        yield _table([row for row in rows if row.key != "type"])


def _reference_parts() -> Iterator[str]:
    yield "### Top level"
    yield _table(list(rows_of(Scenario, deep=False)))
    for name, key in keys_of(Scenario).items():
        if name == "controller":
            yield from _controller_parts()
            continue
        for prefix, section in _below(key.shape, name):
            yield f"### {name}"
            yield summary_of(section)
            yield _table(list(rows_of(section, prefix.removeprefix(name).lstrip("."))))


def updated_page(page: str) -> str:
    """Return the manual's page with all that follows the marker made from the schema."""
    return "\n\n".join([page.partition(MARKER)[0] + MARKER, *_reference_parts()]) + "\n"


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.write_text(updated_page(target.read_text(encoding="utf-8")), encoding="utf-8")
