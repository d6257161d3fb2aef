"""Has rumoca parse and flatten a model, and turns its complaints into errors with a place."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fmu_build.errors import BuildError, ModelError
from fmu_build.frontend.diagnostics import USE_OPENMODELICA, Place, error_at
from fmu_build.frontend.redeclarations import check_redeclarations
from fmu_build.frontend.text import declaration_prefixes, line_of, shield_for_equations
from fmu_build.model import ModelSpec, library_folder
from fmu_build.sources import Source

Json = dict[str, Any]

_WRAPPER = "LclsimInstance"
_CLASS_WORDS = ("model", "block", "class", "function", "record", "connector", "package")
_OTHERWISE = f"correct the model, or if it is valid Modelica {USE_OPENMODELICA}"


@dataclass(frozen=True)
class FlatModel:
    """rumoca's flat model, as its JSON, with the sources that its spans point into."""

    data: Json
    sources: dict[int, Source]
    home: Place  # where the model's class is declared

    def place(self, span: Json | None) -> Place:
        """Return the line at which a span of the flat model starts."""
        if span is None or span["source"] not in self.sources:
            return self.home
        source = self.sources[span["source"]]
        return Place(source.path, source.text.encode().count(b"\n", 0, span["start"]) + 1)

    def sources_in_use(self) -> dict[int, Source]:
        """Return the sources that the model's class, variables and equations come from."""
        used = {variable["source_span"]["source"] for variable in self.data["variables"].values()}
        used |= {equation["span"]["source"] for equation in self.data["equations"]}
        return {n: s for n, s in self.sources.items() if n in used or s.path == self.home.path}


def flatten(spec: ModelSpec, sources: Sequence[Source]) -> FlatModel:
    """Return the flat form of a model."""
    home = _find_class(spec, sources)
    with tempfile.TemporaryDirectory(prefix="lclsim-modelica-") as scratch:
        folder = Path(scratch).resolve()
        outcome = _run_rumoca(spec, sources, folder)
        if "panic" in outcome:
            sources = [replace(s, text=shield_for_equations(s.text)) for s in sources]
            outcome = _run_rumoca(spec, sources, folder)
    if "flat" not in outcome:
        raise _explain(outcome, spec, sources, home)
    by_id = {_source_id(folder / f"{i}.mo"): source for i, source in enumerate(sources)}
    flat = FlatModel(outcome["flat"], by_id, home)
    _check_structure(spec, flat)
    check_redeclarations(flat.sources_in_use().values(), sources)
    _drop_outer_declarations(flat)
    return flat


def _run_rumoca(spec: ModelSpec, sources: Sequence[Source], folder: Path) -> Json:
    # rumoca loads every file beside the one it is given, so copies go to a folder of their own.
    for i, source in enumerate(sources):
        (folder / f"{i}.mo").write_bytes(source.text.encode())
    # `partial` turns off rumoca's count of equations, which Boolean variables upset.
    modifiers = f"({spec.modifiers})" if spec.structure else ""
    wrapper = folder / f"{_WRAPPER}.mo"
    wrapper.write_text(
        f"partial model {_WRAPPER} extends {spec.name}{modifiers}; end {_WRAPPER};", "ascii"
    )
    worker = Path(__file__).with_name("rumoca_worker.py")
    # Libraries found through MODELICAPATH would be missing from the cache's key.
    environment = {name: value for name, value in os.environ.items() if name != "MODELICAPATH"}
    done = subprocess.run(
        [sys.executable, "-P", worker, wrapper, _WRAPPER], capture_output=True, env=environment
    )
    if done.returncode:
        last_lines = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
        return {"panic": "".join(last_lines) or f"exit status {done.returncode}"}
    return json.loads(done.stdout)


def _source_id(path: Path) -> int:
    """Return rumoca's number for a file: the FNV-1a hash of its name."""
    value = 0xCBF29CE484222325
    for byte in str(path).replace("\\", "/").encode():
        value = ((value ^ byte) * 0x100000001B3) % 2**64
    return value


def _search(sources: Sequence[Source], *patterns: Sequence[str]) -> Place | None:
    """Return the first place of any token sequence, looking in the user's files first."""
    library = library_folder()
    for source in sorted(sources, key=lambda source: source.path.is_relative_to(library)):
        for words in patterns:
            if words[-1] in source.text and (line := line_of(source.text, *words)):
                return Place(source.path, line)
    return None


def _find_class(spec: ModelSpec, sources: Sequence[Source]) -> Place:
    if place := _search(sources, *((word, spec.identifier) for word in _CLASS_WORDS)):
        return place
    files = ", ".join(str(file) for file in spec.files) or "the GridConverter library"
    raise BuildError(
        f"{files}: there is no model {spec.name}; give its full name, such as MyPackage.MyPlant"
    )


def _explain(outcome: Json, spec: ModelSpec, sources: Sequence[Source], home: Place) -> ModelError:
    if "panic" in outcome:
        cause = f"the Modelica parser failed on {spec.name} ({outcome['panic']})"
        return error_at(home, f"{cause}; {USE_OPENMODELICA}")
    if "syntax" in outcome:
        text, stem = outcome["syntax"], Path(outcome["file"]).stem
        line = re.search(r"\.mo:(\d+):\d+\]", text)
        place = (
            Place(sources[int(stem)].path, int(line[1]) if line else 1) if stem.isdigit() else home
        )
        cause = found[1] if (found := re.search(r"× (.*)", text)) else text
        return error_at(place, f"syntax error: {cause}; {_OTHERWISE}")

    cause = outcome["error"].splitlines()[0]
    cause = re.sub(rf"^.*?{_WRAPPER} (failed in \w+|could not be compiled): ", "", cause)
    cause = cause.replace(_WRAPPER, spec.name)
    position = re.search(r" \[[^\[]*?(\w+)\.mo:(\d+):\d+\]", cause)
    if position and position[1].isdigit():
        place = Place(sources[int(position[1])].path, int(position[2]))
    else:
        place = _guess_place(cause, sources) or home
    cause = cause.replace(position[0], "") if position else cause
    cause = re.sub(r"[^\s'`]*\b(\d+)\.mo", lambda name: str(sources[int(name[1])].path), cause)
    if re.search(r"unresolved.*['`]Modelica\.", cause):
        cause += " (the Modelica Standard Library is not loaded; GridConverter has its own units)"
    return error_at(place, f"{cause}; {_OTHERWISE}")


def _guess_place(cause: str, sources: Sequence[Source]) -> Place | None:
    """Find the name that a complaint without a position quotes."""
    for name in re.findall(r"['`]([\w.]+)['`]", cause):
        words = re.findall(r"\w+|\.", name)
        if place := _search(sources, ("function", words[-1])) or _search(sources, words):
            return place
    return None


def _check_structure(spec: ModelSpec, flat: FlatModel) -> None:
    """Refuse modifiers of things that do not exist, which rumoca ignores."""
    for name in spec.structure:
        variable = flat.data["variables"].get(name)
        if variable is None or "Parameter" not in variable["variability"]:
            raise BuildError(f"{flat.home}: {spec.name} has no parameter {name}; check the name")


def _drop_outer_declarations(flat: FlatModel) -> None:
    """rumoca points all uses of an `outer` variable to the `inner` one, but still lists both."""
    variables = flat.data["variables"]
    for name, variable in list(variables.items()):
        span = variable["source_span"]
        source = flat.sources.get(span["source"])
        if source and "outer" in source.text:
            prefixes = declaration_prefixes(source.text.encode()[: span["start"]].decode())
            if "outer" in prefixes and "inner" not in prefixes:
                del variables[name]
