"""Exports a plant that only OpenModelica can compile, as the FMU that it makes."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import fmpy

from fmu_build import openmodelica
from fmu_build.cache import ensure_entry, entry_path
from fmu_build.errors import BuildError
from fmu_build.model import ModelSpec
from fmu_build.sources import library_stamp, read_sources

_SUBSCRIPTS = re.compile(r"\[([\d,]+)\]")

Elements = list[tuple[tuple[int, ...], float]]


def openmodelica_plant(
    spec: ModelSpec,
    variables: Mapping[str, Any],
    values: Mapping[str, float],
    identifier: str,
    report: Callable[[str], None],
) -> Path:
    """Return the folder of an unpacked model-exchange FMU whose start values are `values`.

    `variables` are FMPy's, of the model as it is written.
    """
    sources, modifiers = read_sources(spec), _modifiers(variables, values)

    def fill(folder: Path) -> None:
        report(f"Compiling {spec.name} with OpenModelica and the scenario's values")
        openmodelica.build_portable(spec, sources, folder, identifier, modifiers)
        made = fmpy.read_model_description(str(folder), validate=False).modelVariables
        starts = {each.name: each.start for each in made}
        for name, value in values.items():
            if not abs(float(starts.get(name) or "nan") - value) <= 1e-12 * abs(value):
                raise BuildError(
                    f"{spec.name}: OpenModelica did not take {value:g} as the start value of "
                    f"{name}; give it that value in the model"
                )

    ingredients = [spec.name, spec.modifiers, identifier, *modifiers, *library_stamp(spec, sources)]
    ingredients += [text for source in sources for text in (source.path.name, source.text)]
    entry = entry_path(f"{spec.identifier}-omc", [*ingredients, *openmodelica.fingerprint()])
    return ensure_entry(entry, fill)


def _modifiers(variables: Mapping[str, Any], values: Mapping[str, float]) -> list[str]:
    """Modelica cannot modify one element, so an array in which any differs is given whole."""
    changed = {
        _SUBSCRIPTS.sub("", name): variables[name].causality
        for name, value in values.items()
        if float(variables[name].start or 0) != value
    }
    arrays: dict[str, Elements] = defaultdict(list)
    for name, variable in variables.items():
        if (array := _SUBSCRIPTS.sub("", name)) in changed:
            index = tuple(int(i) for each in _SUBSCRIPTS.findall(name) for i in each.split(","))
            arrays[array].append((index, values.get(name, float(variable.start or 0))))
    return [
        f"{array}{'' if changed[array] == 'parameter' else '.start'} = {_literal(sorted(elements))}"
        for array, elements in arrays.items()
    ]


def _literal(elements: Elements) -> str:
    if not elements[0][0]:
        return repr(float(elements[0][1]))
    rows = groupby(elements, key=lambda element: element[0][0])
    return "{" + ", ".join(_literal([(i[1:], x) for i, x in row]) for _, row in rows) + "}"
