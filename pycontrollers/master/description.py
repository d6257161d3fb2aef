"""Reading and validating a modelDescription.xml."""

import re
from pathlib import Path
from typing import Any

import fmpy
from fmpy.model_description import Unit, ValidationError
from fmpy.validation import validate_model_description

from pycontrollers.errors import SetupError

__all__ = ["read_description"]

_ABOUT_A_UNIT = re.compile(r'The (display )?unit ".*" of .* is not defined')


def read_description(folder: Path, path: Path) -> tuple[Any, list[str]]:
    """Return the description of the FMU `path`, unpacked in `folder`, and its undefined units."""
    if not (folder / "modelDescription.xml").is_file():
        raise SetupError(f"{path} has no modelDescription.xml at its top, so it is not an FMU")
    try:
        description, units = _read(folder)
    except Exception as error:  # FMPy and lxml raise many kinds, the bare class among them
        raise SetupError(f"{path}: modelDescription.xml is not valid: {error}") from None
    if not description.fmiVersion.startswith(("2.", "3.")):
        raise SetupError(
            f"{path} is an FMI {description.fmiVersion} FMU; export it as FMI 2.0 or 3.0"
        )
    return description, units


def _read(folder: Path) -> tuple[Any, list[str]]:
    try:
        return fmpy.read_model_description(str(folder), validate=True), []
    except ValidationError as error:
        _refuse_all_but_units(error.problems)
    except KeyError:  # FMPy's answer to a display unit of an undefined unit
        pass
    description = fmpy.read_model_description(str(folder), validate=False)
    used = {
        each.unit or (each.declaredType and each.declaredType.unit)
        for each in description.modelVariables
    }
    undefined = sorted(used - {None, *(unit.name for unit in description.unitDefinitions)})
    description.unitDefinitions += [Unit(name=name) for name in undefined]
    for variable in description.modelVariables:
        variable.displayUnit = None
    _refuse_all_but_units(validate_model_description(description))
    return description, undefined


def _refuse_all_but_units(problems: list[str]) -> None:
    if serious := [problem for problem in problems if not _ABOUT_A_UNIT.match(problem)]:
        raise ValidationError(serious)
