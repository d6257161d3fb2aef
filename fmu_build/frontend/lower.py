"""Lowers a Modelica model to scalar equations."""

from collections.abc import Sequence
from dataclasses import replace

from fmu_build.errors import BuildError
from fmu_build.frontend.absent import faults_in_absent
from fmu_build.frontend.components import has_prefix
from fmu_build.frontend.connections import Connections
from fmu_build.frontend.declarations import Declarations
from fmu_build.frontend.diagnostics import Place, Unsupported, error_at
from fmu_build.frontend.equations import Sections
from fmu_build.frontend.language.instances import Instance, Layer, Member, top_level
from fmu_build.frontend.language.library import Library
from fmu_build.frontend.language.syntax import Literal, Modification
from fmu_build.frontend.system import System
from fmu_build.model import ModelSpec, library_folder
from fmu_build.sources import FlatModel, Source, installed_libraries
from fmu_build.standard_library import advice_when_missing


def lower(spec: ModelSpec, sources: Sequence[Source]) -> System:
    """Return the scalar equations of a model. Every differentiated variable starts as a state."""
    home = Place(spec.files[0] if spec.files else library_folder(), 1)
    installed = installed_libraries(spec, sources)
    is_complete = {"Modelica", "ModelicaServices"} <= installed.keys()
    library = Library(sources, installed, "" if is_complete else advice_when_missing(spec.files))
    try:
        member = _find_model(spec, top_level(library, home))
        home = member.declaration.place
        return _lower(_instantiate(spec, member), home, is_users=bool(spec.files))
    except RecursionError:
        construct = "classes that contain themselves, or recursion of unknown or great depth"
        raise error_at(home, Unsupported(construct)) from None


def lower_flat(flat: FlatModel) -> System:
    """Return the scalar equations of a model that OpenModelica has flattened."""
    system = lower(ModelSpec(flat.NAME), [flat.source])
    named = [q for q, _ in system.calculated + system.discretes] + system.unvalued
    for quantity in (*system.parameters, *system.inputs, *system.variables, *named):
        quantity.name = quantity.name.replace("'", "")
    system.fix_parameters({q for q in system.parameters if q.name in flat.fixed})
    return system


def _find_model(spec: ModelSpec, top: Instance) -> Member:
    first, *inner = spec.name.split(".")
    member = top.find(first)
    for name in inner:
        member = member.as_package.find(name) if member and member.is_class else None
    if member is None or not member.is_class or member.type.is_plain:
        files = ", ".join(str(file) for file in spec.files) or "the GridConverter library"
        raise BuildError(
            f"{files}: there is no model {spec.name}; give its full name, such as MyPackage.MyPlant"
        )
    return member


def _instantiate(spec: ModelSpec, member: Member) -> Instance:
    place, of = member.declaration.place, member.type
    if of.definition.kind in ("package", "function") or of.dimensions:
        raise BuildError(f"{place}: {spec.name} is a {of.definition.kind}; name a model")
    layers = []
    for name, value in spec.structure.items():
        modification = Modification(place, value=Literal(place, value))
        for part in reversed(name.split(".")):
            modification = Modification(place, ((part, modification),))
        layers.append((Layer(modification, member.declared_in), 0))
    if layers:
        _check_structure(spec, Instance("", None).fill(of), place)
    return Instance("", None, is_in_model=True).fill(replace(of, layers=(*layers, *of.layers)))


def _check_structure(spec: ModelSpec, outline: Instance, place: Place) -> None:
    for name in spec.structure:
        first, *inner = name.split(".")
        member = outline.find(first)
        for part in inner:
            member = member and Instance("", member.owner, member).fill(member.type).find(part)
        if member is None or not has_prefix(member, "parameter"):
            raise BuildError(f"{place}: {spec.name} has no parameter {name}; check the name")


def _lower(instance: Instance, home: Place, is_users: bool) -> System:
    system = System(home)
    model = Declarations(system)
    model.declare_all(instance)
    connections = Connections(model)
    system.equations += [*Sections(model, connections).equations(), *connections.equations()]

    model.checks = system.initial_checks
    known = len(system.variables)
    system.initial_equations += Sections(model, None).equations()
    for derivative in system.variables[known:]:
        construct = f"{derivative.name} in an initial equation but in no other"
        raise error_at(derivative.place, Unsupported(construct))
    model.finish()
    if is_users:
        system.dormant = faults_in_absent(model.absent)
    system.states = [variable for variable in system.variables if variable.derivative]
    return system
