"""The options of `lclsim tune`, read as changes to a scenario's `tune` section."""

import re
from collections.abc import Iterable
from typing import Any

from lclsim.errors import InputError
from lclsim.scenario import Scenario
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.nodes import Node, Pairs, node_from_text, node_from_value
from lclsim.scenario.reading.origin import Place
from lclsim.scenario.reading.validation import validated

__all__ = ["with_options"]

_RANGE = re.compile(r"([^,]+?)\s*\.\.\s*([^,:]+?)(?:\s*:\s*(\w+))?")
_CONSTRAINT = re.compile(r"\s*([\w.]+)\s*(<=?|>=?|=)\s*(\S.*)")
_NEXT_CHANGE = re.compile(r",\s*(?=[A-Za-z_][\w.]*\s*=)")


def _mapping(option: str, pairs: Iterable[tuple[str, Node]]) -> Node:
    return Node(Pairs(pairs), Place(option))


def _setting(text: str) -> tuple[str, Node]:
    key, _, values = (part.strip() for part in text.partition("="))
    if not values:
        return key, _mapping("--vary", ())
    if span := _RANGE.fullmatch(values):
        parts = zip(("from", "to", "spacing"), span.groups(), strict=True)
        return key, _mapping("--vary", ((n, node_from_text(t, "--vary")) for n, t in parts if t))
    return key, node_from_text(f"[{values}]", "--vary")


def _constraints(texts: Iterable[str]) -> Iterable[tuple[str, Node]]:
    option = "--constraint"
    bounds: dict[str, Node] = {}
    for text in texts:
        if not (parts := _CONSTRAINT.fullmatch(text)):
            raise InputError(
                f'{option}: "{text}" is no bound; write it in quotes, like '
                '"switching_frequency_hz<=7.3kHz" or "ieee1547_pass=true"'
            )
        name, sign, value = parts[1], parts[2], node_from_text(parts[3], option)
        if sign == "=":
            bounds[name] = value
            continue
        earlier = bounds[name].value if name in bounds else ()
        ends = [*earlier] if isinstance(earlier, Pairs) else []
        bounds[name] = _mapping(option, [*ends, ("max" if "<" in sign else "min", value)])
    return bounds.items()


def _grid(option: str, text: str) -> tuple[str, Node]:
    changes = [change.partition("=") for change in _NEXT_CHANGE.split(text)]
    if not all(key.strip() and value.strip() for key, _, value in changes):
        raise InputError(
            f'{option}: "{text}" is not KEY=VALUE; write it like '
            "grid.inductance=2mH,grid.resistance=0.1"
        )
    return text, _mapping(option, ((k.strip(), node_from_text(v, option)) for k, _, v in changes))


def with_options(
    scenario: Scenario,
    vary: list[str],
    constraints: list[str],
    grids: list[str],
    held_out: list[str],
    others: dict[str, Any],
) -> Scenario:
    """Return the scenario with each given option in place of its key in the `tune` section.

    The lists hold the texts of repeated options, and `others` plain values or None by key.
    """
    mappings = {
        "vary": _mapping("--vary", map(_setting, vary)),
        "constraints": _mapping("--constraint", _constraints(constraints)),
        "grids": _mapping("--grid", (_grid("--grid", text) for text in grids)),
        "held_out": _mapping("--held-out", (_grid("--held-out", text) for text in held_out)),
    }
    changes = {key: node for key, node in mappings.items() if node.value}
    has_aim = others.get("minimise") or others.get("maximise")
    for key, value in others.items():
        if value is not None or (has_aim and key in ("minimise", "maximise")):
            changes[key] = node_from_value(value, Place("--" + key.replace("_", "-")))
    draft = Draft(Scenario, scenario, scenario._origin)
    draft.change((f"tune.{key}", node) for key, node in changes.items())
    return validated(Scenario, draft, checks_events=False)
