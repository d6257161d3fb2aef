"""A scenario as YAML text that loads to the same values."""

import io
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from lclsim.scenario.root import Scenario
from lclsim.scenario.schema.keys import FREE
from lclsim.scenario.schema.shapes import Shape, given_values, keys_of
from pycontrollers.units import format_quantity, parse_quantity

__all__ = ["dump_scenario", "written_form"]


def _number(value: float, unit: str | None) -> float | str:
    """Return a value with its unit if that reads back exactly, and otherwise the plain number."""
    if unit:
        text = format_quantity(value, unit, digits=12)
        with suppress(ValueError):
            if parse_quantity(text, unit) == value:
                return text
    return int(value) if value.is_integer() and abs(value) < 1e15 and unit is not None else value


def written_form(value: Any, shape: Shape = FREE, defaults: bool = True) -> Any:
    """Return a validated value as the dicts, lists and scalars that a file would have."""
    if isinstance(value, BaseModel):
        keys = keys_of(type(value))
        inner = {name: getattr(value, key.attribute) for name, key in keys.items()}
        given = given_values(value)
        return {
            name: written_form(inner[name], key.shape, defaults)
            for name, key in keys.items()
            if defaults or name in given
            if inner[name] is not None or key.keeps_null
            if inner[name] not in ((), {}, "") or inner[name] != key.default
        }
    if isinstance(value, Mapping):
        return {k: written_form(v, shape.entry or FREE, defaults) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [written_form(item, shape.item or FREE, defaults) for item in value]
    if isinstance(value, float):
        return _number(float(value), shape.unit)
    return "".join(str(value)) if isinstance(value, str | Path) else value


def dump_scenario(scenario: Scenario, defaults: bool = True) -> str:
    """Return a scenario as YAML that needs no other scenario file and has absolute paths.

    Parameters
    ----------
    defaults
        Whether to write the keys that were left out too, with their present defaults.
    """
    from ruamel.yaml import YAML

    values = {"format": scenario.format} | written_form(scenario, defaults=defaults)
    yaml = YAML(typ="safe", pure=True)
    # Loading reads curly quotes and odd spaces as plain ones, unless they are escaped.
    characters = json.dumps(values, ensure_ascii=False, default=str)
    yaml.allow_unicode = characters.isprintable() and not set(characters) & set("“„‘")
    yaml.default_flow_style = None
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 96
    text = io.StringIO()
    yaml.dump(values, text)
    return text.getvalue()
