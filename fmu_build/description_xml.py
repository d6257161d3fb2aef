"""Writes modelDescription.xml for FMI 2.0 and 3.0."""

import re
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fmu_build.description import FmiVersion, FmuDescription, Variable

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Exponents of SI base units, which let an importing tool check connections.
_WATT = {"kg": 1, "m": 2, "s": -3}
_BASE_UNITS: dict[str, dict[str, int]] = {
    "s": {"s": 1},
    "Hz": {"s": -1},
    "J": {"kg": 1, "m": 2, "s": -2},
    "rad": {"rad": 1},
    "rad/s": {"rad": 1, "s": -1},
    "A": {"A": 1},
    "W": _WATT,
    "var": _WATT,
    "V.A": _WATT,
    "V": {**_WATT, "A": -1},
    "Ohm": {**_WATT, "A": -2},
    "Wb": {"kg": 1, "m": 2, "s": -2, "A": -1},
    "H": {"kg": 1, "m": 2, "s": -2, "A": -2},
    "S": {"kg": -1, "m": -2, "s": 3, "A": 2},
    "F": {"kg": -1, "m": -2, "s": 4, "A": 2},
}


def description_xml(fmu: FmuDescription, version: FmiVersion) -> bytes:
    """Return the modelDescription.xml of an FMU."""
    root = Element("fmiModelDescription")
    _set(
        root,
        fmiVersion=f"{version}.0",
        modelName=fmu.name,
        **{"guid" if version == 2 else "instantiationToken": fmu.guid},
        description=fmu.description,
        generationTool="lclsim",
        variableNamingConvention="structured",
        numberOfEventIndicators=len(_indicators(fmu)) if version == 2 else None,
    )
    _add_interfaces(root, fmu, version)
    _add_units(root, fmu)
    categories = _add(root, "LogCategories")
    for name in ("logStatusError", "logStatusWarning"):
        _add(categories, "Category", name=name)
    _add(root, "DefaultExperiment", startTime=0.0, stopTime=fmu.stop_time, stepSize=fmu.step_size)
    if version == 2:
        _add_fmi2_variables(root, fmu)
    else:
        _add_fmi3_variables(root, fmu)
    return _document(root)


def build_description_xml(fmu: FmuDescription) -> bytes:
    """Return the buildDescription.xml, in which FMI 3 lists what to compile."""
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    configuration = _add(root, "BuildConfiguration", modelIdentifier=fmu.identifier)
    files = _add(configuration, "SourceFileSet", language="C11")
    for name in fmu.source_files:
        _add(files, "SourceFile", name=name)
    return _document(root)


def _document(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _set(element: Element, **attributes: object) -> None:
    for name, value in attributes.items():
        if isinstance(value, bool):
            element.set(name, str(value).lower())
        elif value is not None and value != "":
            element.set(name, _NOT_IN_XML.sub("\ufffd", str(value)))


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    element = SubElement(parent, tag)
    _set(element, **attributes)
    return element


def _add_interfaces(root: Element, fmu: FmuDescription, version: FmiVersion) -> None:
    state = "FMUstate" if version == 2 else "FMUState"
    shared = {
        "modelIdentifier": fmu.identifier,
        "needsExecutionTool": fmu.needs_tool or None,
        f"canGetAndSet{state}": not fmu.needs_tool,
        f"canSerialize{state}": not fmu.needs_tool,
        "canNotUseMemoryManagementFunctions": True if version == 2 else None,
    }
    interfaces = []
    if fmu.model_exchange:
        needs_steps = True if version == 3 else None  # FMI 2 assumes it
        interfaces.append(
            _add(root, "ModelExchange", **shared, needsCompletedIntegratorStep=needs_steps)
        )
    interfaces.append(
        _add(
            root,
            "CoSimulation",
            **shared,
            canHandleVariableCommunicationStepSize=True,
            fixedInternalStepSize=fmu.internal_step if version == 3 else None,
        )
    )
    if version == 2 and fmu.source_files:
        for interface in interfaces:
            listing = _add(interface, "SourceFiles")
            for name in fmu.source_files:
                _add(listing, "File", name=name)


def _add_units(root: Element, fmu: FmuDescription) -> None:
    if units := sorted({variable.unit for variable in fmu.variables} - {""}):
        definitions = _add(root, "UnitDefinitions")
        for name in units:
            unit = _add(definitions, "Unit", name=name)
            if name in _BASE_UNITS:
                _add(unit, "BaseUnit", **_BASE_UNITS[name])


def _identity(variable: Variable) -> dict[str, object]:
    initial = "calculated" if variable.start is None else "exact"
    return {
        "name": variable.name,
        "valueReference": variable.reference,
        "description": variable.description,
        "causality": variable.causality,
        "variability": variable.variability,
        "initial": None if variable.causality in ("input", "independent") else initial,
    }


def _values(variable: Variable) -> dict[str, object]:
    return {
        "unit": variable.unit,
        "min": variable.minimum,
        "max": variable.maximum,
        "nominal": variable.nominal,
        "start": variable.start,
    }


def _structure(fmu: FmuDescription) -> tuple[list[Variable], list[Variable], list[Variable]]:
    """Return the outputs, the state derivatives and the unknowns of initialisation."""
    outputs = [v for v in fmu.variables if v.causality == "output"]
    derivatives = [v for v in fmu.variables if v.derivative_of is not None]
    dynamic = {v.reference for v in derivatives} | {v.derivative_of for v in derivatives}
    initial = [
        v
        for v in fmu.variables
        if v.start is None
        and (v.causality in ("output", "calculatedParameter") or v.reference in dynamic)
    ]
    return outputs, derivatives, initial


def _indicators(fmu: FmuDescription) -> list[Variable]:
    return [variable for variable in fmu.variables if variable.is_indicator]


def _add_fmi2_variables(root: Element, fmu: FmuDescription) -> None:
    # FMI 2 refers to variables by their position in the file, FMI 3 by value reference.
    position = {variable.reference: i for i, variable in enumerate(fmu.variables, start=1)}
    listing = _add(root, "ModelVariables")
    for variable in fmu.variables:
        state = None if variable.derivative_of is None else position[variable.derivative_of]
        scalar = _add(listing, "ScalarVariable", **_identity(variable))
        _add(scalar, "Real", **_values(variable), derivative=state)
    structure = _add(root, "ModelStructure")
    tags = ("Outputs", "Derivatives", "InitialUnknowns")
    # FMI 2 counts parameters among the knowns only during initialisation.
    signals = {
        v.reference: position[v.reference] for v in fmu.variables if v.causality != "parameter"
    }
    for tag, variables in zip(tags, _structure(fmu), strict=True):
        if variables:
            group = _add(structure, tag)
            for variable in variables:
                unknown = _add(group, "Unknown", index=position[variable.reference])
                if tag == "InitialUnknowns":
                    _declare(unknown, variable.initially_depends_on, position)
                else:
                    _declare(unknown, variable.depends_on, signals)


def _declare(unknown: Element, knowns: Sequence[int] | None, numbers: Mapping[int, int]) -> None:
    """An empty list means "on nothing", and no list "on everything"."""
    if knowns is not None:
        listed = sorted(numbers[each] for each in knowns if each in numbers)
        unknown.set("dependencies", " ".join(map(str, listed)))


def _add_fmi3_variables(root: Element, fmu: FmuDescription) -> None:
    listing = _add(root, "ModelVariables")
    for variable in fmu.variables:
        attributes = _identity(variable) | _values(variable)
        _add(listing, "Float64", **attributes, derivative=variable.derivative_of)
    structure = _add(root, "ModelStructure")
    references = {variable.reference: variable.reference for variable in fmu.variables}
    tags = ("Output", "ContinuousStateDerivative", "InitialUnknown", "EventIndicator")
    for tag, variables in zip(tags, (*_structure(fmu), _indicators(fmu)), strict=True):
        for variable in variables:
            unknown = _add(structure, tag, valueReference=variable.reference)
            is_initial = tag == "InitialUnknown"
            knowns = variable.initially_depends_on if is_initial else variable.depends_on
            _declare(unknown, knowns, references)
