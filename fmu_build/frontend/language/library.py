"""Finds the file that defines a class. A file is parsed only when a model needs it."""

import re
from collections.abc import Sequence
from pathlib import Path

from fmu_build.frontend.diagnostics import Place, error_at
from fmu_build.frontend.language.parser import CLASS_KINDS, parse
from fmu_build.frontend.language.syntax import ClassDefinition, Modification
from fmu_build.sources import Source, read_source

_WITHIN = re.compile(r"(?:\s|//[^\n]*|/\*.*?\*/)*+within\b([^;]*);", re.DOTALL)
_MAYBE_CLASS = re.compile(
    rf"\b(?:{'|'.join(CLASS_KINDS)})(?=(?:\s|//[^\n]*|/\*.*?\*/)++(\w+|'[^']*'))", re.DOTALL
)

PLAIN_TYPES = ("Real", "Integer", "Boolean", "String")
_PREDEFINED = {
    **dict.fromkeys(PLAIN_TYPES),
    "StateSelect": ("never", "avoid", "default", "prefer", "always"),
    "AssertionLevel": ("warning", "error"),
}


class Library:
    """All classes that have a file of their own, and the predefined types."""

    def __init__(self, sources: Sequence[Source], installed: dict[str, Path], advice: str) -> None:
        """`installed` has the folders or files of libraries; `advice` is for a missing one."""
        self.advice = advice
        self._unsearched: dict[str, list[Source]] = {}
        self._mentions: dict[tuple[str, str], dict[Source, None]] = {}
        self._parsed: dict[Source, list[ClassDefinition]] = {}
        self._listings: dict[str, dict[str, Path]] = {"": installed}
        for source in sources:
            within = _WITHIN.match(source.text)
            package = "".join(within[1].split()) if within else ""
            self._unsearched.setdefault(package, []).append(source)

    def find(self, package: str, name: str) -> ClassDefinition | None:
        """Return a class that is stored apart from its package; "" is the top level."""
        if not package and name in _PREDEFINED:
            place = Place(Path(name), 1)
            return ClassDefinition(
                place, name, frozenset(), Modification(place), literals=_PREDEFINED[name]
            )
        found = [
            definition
            for source in self._candidates(package, name)
            for definition in self._classes(source)
            if definition.name == name
        ]
        if len(found) > 1 and found[0] != found[1]:
            raise error_at(
                found[1].place, f"{name} is also defined at {found[0].place}; rename one"
            )
        return found[0] if found else self._find_installed(package, name)

    def _candidates(self, package: str, name: str) -> list[Source]:
        for source in self._unsearched.pop(package, ()):
            for mentioned in _MAYBE_CLASS.findall(source.text):
                self._mentions.setdefault((package, mentioned), {})[source] = None
        return list(self._mentions.get((package, name), ()))

    def _classes(self, source: Source) -> list[ClassDefinition]:
        if source not in self._parsed:
            self._parsed[source] = parse(source)
        return self._parsed[source]

    def _find_installed(self, package: str, name: str) -> ClassDefinition | None:
        path = self._listings.get(package, {}).get(name)
        if path is None:
            return None
        if path.is_dir():
            self._listings[f"{package}.{name}".lstrip(".")] = {
                entry.stem: entry
                for entry in path.iterdir()
                if entry.suffix == ".mo" or (entry / "package.mo").is_file()
            }
            path /= "package.mo"
        return next((each for each in self._classes(read_source(path)) if each.name == name), None)
