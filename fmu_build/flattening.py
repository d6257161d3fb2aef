"""Has OpenModelica flatten a model that the built-in front end refuses."""

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from fmu_build import omc, openmodelica
from fmu_build.model import ModelSpec
from fmu_build.sources import FlatModel, Source

_FIXED = re.compile(
    r"^  (?:protected (?:final )?|final )parameter (?:input |output )?Real (\S+?)[( ;]",
    re.MULTILINE,
)
_RECORD_IN_FUNCTION = re.compile(
    r"^    (?:output |constant |parameter )?'(?:\\.|[^'\\])*'(?:\[[^=]*\])? '", re.MULTILINE
)


def flatten(
    spec: ModelSpec, sources: Sequence[Source], report: Callable[[str], None]
) -> FlatModel | None:
    """Return the flat model, or None if omc is missing or cannot give one that is complete."""
    if not spec.files or not openmodelica.available():
        return None
    report(f"Asking OpenModelica to flatten {spec.name}")
    with tempfile.TemporaryDirectory(prefix="lclsim-omc-") as name:
        scratch = Path(name)
        script = [
            *openmodelica.loading_script(spec, sources, scratch),
            f'writeFile("plain.mo", instantiateModel({openmodelica.WRAPPER}));',
            'setCommandLineOptions("--baseModelica");',
            f'writeFile("base.mo", instantiateModel({openmodelica.WRAPPER}));',
        ]
        omc.run_script("\n".join(script), scratch)
        files = [scratch / "base.mo", scratch / "plain.mo"]
        if not all(file.is_file() for file in files):
            return None
        base, plain = (file.read_text(encoding="utf-8", errors="replace") for file in files)
    return flat_model(spec.name, openmodelica.WRAPPER, base, plain)


def flat_model(name: str, wrapper: str, base: str, plain: str) -> FlatModel | None:
    """Combine omc's two forms of the class `wrapper`.

    Base Modelica can be parsed. But it lists a parameter that omc has evaluated as if it could be
    set, which only the plain form tells, and it drops the modifiers of records in functions.
    """
    functions, found, _ = base.partition(f"\n  model '{wrapper}'")
    if not found or not plain.strip() or _RECORD_IN_FUNCTION.search(functions):
        return None
    text = f"{base}\nmodel {FlatModel.NAME} = '{wrapper}'.'{wrapper}';\n"
    return FlatModel(Source(Path(f"{name} (flattened)"), text), frozenset(_FIXED.findall(plain)))
