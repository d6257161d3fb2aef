"""Reading a scenario file, the files that it extends and changes from the command line."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from lclsim.errors import InputError, KeyProblem
from lclsim.errors.limits import MAX_EXTENDS_DEPTH, MAX_SCENARIO_BYTES
from lclsim.errors.suggestions import fold
from lclsim.files.text import decode, guessed_code_page, read_bytes
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.nodes import Node, Pairs, node_from_text, node_from_value, parse_yaml
from lclsim.scenario.reading.origin import Origin, Place, ScenarioError
from lclsim.scenario.reading.validation import validated
from lclsim.scenario.root import Scenario
from lclsim.scenario.schema.paths import resolve_path
from lclsim.scenario.schema.sections import FORMAT

__all__ = ["load_scenario", "scenario_of", "title_of"]

# These describe one file's study, so a file that extends it must give its own.
_NOT_INHERITED = ("name", "description", "published")


def _top_level(file: Node, key: str) -> Node | None:
    nodes = (node for name, node in file.value if fold(name) == key and node.value is not None)
    return next(nodes, None)


def _read(path: Path, notes: list[KeyProblem], is_base: bool = False) -> Node:
    content = read_bytes(path, MAX_SCENARIO_BYTES)
    if code_page := guessed_code_page(content):
        note = f"is not UTF-8 and is read as {code_page}; if text looks wrong, save it as UTF-8"
        # A note is shown behind the name of the file that was asked for.
        notes.append(KeyProblem("", f"its base {path.name} {note}" if is_base else note))
    file = parse_yaml(decode(content, path), str(path), path.absolute().parent)
    if not isinstance(file.value, Pairs):
        cause = (
            "is empty" if file.value is None else 'is not a scenario, which has "key: value" lines'
        )
        raise ScenarioError(f"{path}: {cause}; `lclsim init` writes one to start from")
    # Said alone, since the other faults of a newer file are probably none.
    version = _top_level(file, "format")
    if version and isinstance(version.value, int) and version.value > FORMAT:
        raise ScenarioError(
            f"{version.place}: format: {version.value} is newer than this lclsim reads "
            f"({FORMAT}); upgrade lclsim"
        )
    return file


def title_of(path: Path) -> str:
    """Return the name of a scenario without validating it."""
    name = _top_level(_read(path, []), "name")
    return (name and name.text) or path.stem


def _with_bases(path: Path, notes: list[KeyProblem]) -> list[Node]:
    """Return the file and those that it extends, the most basic first."""
    files, seen = [_read(path, notes)], [path]
    while base := _top_level(files[0], "extends"):
        where = f"{base.place}: extends"
        if not isinstance(base.value, str):
            raise ScenarioError(f"{where}: expected the path of one scenario file")
        found = resolve_path(base.value)
        if found.resolve() in map(Path.resolve, seen):
            raise ScenarioError(f"{where}: {base.value} leads back to this file; break the circle")
        if len(files) > MAX_EXTENDS_DEPTH:
            raise ScenarioError(f"{where}: the chain is longer than {MAX_EXTENDS_DEPTH} files")
        seen.append(found)
        is_near = not path.is_absolute() and found.anchor == Path.cwd().anchor
        shown = Path(os.path.relpath(found)) if is_near else found
        try:
            files.insert(0, _read(shown, notes, is_base=True))
        except ScenarioError:
            raise
        except InputError as error:
            raise ScenarioError(f"{where}: {error}") from None
    return files


@lru_cache(maxsize=8)  # a file that has changed gives other nodes
def _merged(path: Path, files: tuple[Node, ...], notes: tuple[KeyProblem, ...]) -> Draft:
    draft = Draft(Scenario, {}, Origin(path, notes=notes))
    for file in files:
        for key in _NOT_INHERITED:
            draft.values.pop(key, None)
        draft.merge(file)
        draft.values.pop("extends", None)
    draft.values.setdefault("name", path.stem.encode(errors="replace").decode())
    return draft


def _change(option: str) -> tuple[str, Node]:
    key, equals, text = option.partition("=")
    if not (key.strip() and equals and text.strip()):
        raise ScenarioError(
            f'--set: "{option}" is not KEY=VALUE; write it like grid.inductance=2mH, '
            "or KEY=null for the default"
        )
    return key.strip(), node_from_text(text, "--set")


def load_scenario(path: Path | str, overrides: Iterable[str] | Mapping[str, Any] = ()) -> Scenario:
    """Read and validate a scenario file.

    Parameters
    ----------
    path
        A YAML file.
    overrides
        Changes on top of it: texts like those of ``--set``, or values by dotted key.

    Raises
    ------
    InputError
        Listing every fault with its file, line, key and remedy.
    """
    path = Path(path)
    notes: list[KeyProblem] = []
    files = _with_bases(path, notes)
    encoding_notes = tuple(notes)
    draft = _merged(path, tuple(files), encoding_notes).copy()
    if isinstance(overrides, Mapping):
        place = Place(str(path))
        draft.change((key, node_from_value(value, place)) for key, value in overrides.items())
    else:
        draft.change(map(_change, [overrides] if isinstance(overrides, str) else overrides))
    try:
        return validated(Scenario, draft)
    except ScenarioError as error:
        # The guess may be the cause: a DOS editor's micro sign is a letter in Windows.
        if encoding_notes and not all(str(problem).isascii() for problem in error.problems):
            raise draft.origin.error((*encoding_notes, *error.problems)) from None
        raise


def scenario_of(given: Scenario | str | os.PathLike[str]) -> Scenario:
    """Return a scenario that is given as itself or as the path of its file."""
    return given if isinstance(given, Scenario) else load_scenario(Path(given))
