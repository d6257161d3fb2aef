"""The options of `lclsim sweep`, read as changes to a scenario's `sweep` section."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from lclsim.errors import InputError
from lclsim.scenario import Scenario
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.nodes import Node, Pairs, node_from_text, node_from_value
from lclsim.scenario.reading.origin import Place
from lclsim.scenario.reading.validation import validated

__all__ = ["with_options"]

_NUMBER = r"[-+−]?\.?\d[^:/\\]*?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})(?::\s*(\d+)\s*(?::\s*(\w+))?)?")
_COLON_RANGE = re.compile(rf"{_NUMBER}(:{_NUMBER}){{1,2}}")


def _entries(option: str, texts: Iterable[str], example: str) -> Iterator[tuple[str, str]]:
    seen = set()
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f'{option}: "{text}" lacks a key or a value; write it like {example}')
        if key in seen:
            raise InputError(f"{option}: {key} is given twice; give each key once")
        seen.add(key)
        yield key, value


def _values(text: str) -> Node:
    span = _RANGE.fullmatch(text)
    if span and span[3]:
        names = ("from", "to", "points", "spacing")
        parts = zip(names, span.groups(), strict=True)
        return Node(Pairs((n, node_from_text(t, "--vary")) for n, t in parts if t), Place("--vary"))
    if span or _COLON_RANGE.fullmatch(text):
        raise InputError(f'--vary: write the range "{text}" as FIRST..LAST:POINTS, like 0..5mH:11')
    listed = node_from_text(f"[{text}]", "--vary")
    only = listed.value[0] if len(listed.value) == 1 else listed
    # One list or mapping is no single value, but the list or the range as in a file.
    return only if isinstance(only.value, list) else listed


def with_options(
    scenario: Scenario, vary: list[str], tolerances: list[str], others: dict[str, tuple[str, Any]]
) -> Scenario:
    """Return the scenario with each given option in place of its key in the `sweep` section.

    Parameters
    ----------
    vary, tolerances
        The texts of ``--vary`` and ``--tolerance``.
    others
        For further keys of the section, the name of the option and its value or None.
    """
    varied = _entries("--vary", vary, "grid.inductance=0,1mH,2mH")
    scattered = _entries("--tolerance", tolerances, "filter.C=10%")
    mappings = {
        "vary": Node(Pairs((key, _values(text)) for key, text in varied), Place("--vary")),
        "tolerances": Node(
            Pairs((key, node_from_text(text, "--tolerance")) for key, text in scattered),
            Place("--tolerance"),
        ),
    }
    changes = {key: node for key, node in mappings.items() if node.value}
    for key, (option, value) in others.items():
        if value is not None:
            changes[key] = node_from_value(value, Place(option))
    draft = Draft(Scenario, scenario, scenario._origin)
    draft.change((f"sweep.{key}", node) for key, node in changes.items())
    return validated(Scenario, draft, checks_events=False)
