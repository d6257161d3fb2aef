"""The three kinds of FMU, each as generated C and a description."""

import json
import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path

from fmu_build import builtin
from fmu_build.cache import digest, ensure_entry, entry_path
from fmu_build.description import FmuDescription, Variable
from fmu_build.errors import BuildError
from fmu_build.export.control import SampledControl
from fmu_build.export.dependencies import controller_variables, loop_variables
from fmu_build.export.interface_header import PlantWiring, interface_header
from fmu_build.export.kernel_code import Report, kernel_code
from fmu_build.export.values import as_variable, list_values
from fmu_build.model import ModelSpec
from fmu_build.sources import library_stamp, read_sources
from pycontrollers.kernel import Probe
from pycontrollers.master import Table
from pycontrollers.master.signals import BREAKER, HELD, present_outputs


@dataclass(frozen=True)
class Unit:
    """An FMU before it is compiled.

    Attributes
    ----------
    main : str
        The file in the runtime folder that is to be compiled.
    generated : mapping of str to str
        The text of each header that the runtime lacks.
    probes : sequence of Probe
        Those of its controller.
    """

    main: str
    generated: Mapping[str, str]
    description: FmuDescription
    probes: Sequence[Probe] = ()


@dataclass(frozen=True)
class RecordedInputs:
    """A table for three of a plant's inputs, and the time up to which it is valid."""

    names: Sequence[str]
    table: Table
    end: float


def plant_unit(spec: ModelSpec, defaults: Mapping[str, float], on_build: Report) -> Unit:
    """Return a Modelica model, with `defaults` as start values of parameters and inputs."""
    sources = read_sources(spec)

    def fill(folder: Path) -> None:
        on_build(f"Translating {spec.name} with the scenario's values")
        from fmu_build.flattening import flatten
        from fmu_build.frontend import translate

        model = translate(spec, sources, defaults, lambda: flatten(spec, sources, on_build))
        (folder / "model.json").write_text(json.dumps(asdict(model)), encoding="utf-8")

    ingredients = [spec.name, spec.modifiers, repr(sorted(defaults.items()))]
    ingredients += library_stamp(spec, sources)
    ingredients += [text for source in sources for text in (source.path.name, source.text)]
    entry = entry_path(f"{spec.identifier}-c", [*ingredients, *builtin.fingerprint()])
    model = json.loads((ensure_entry(entry, fill) / "model.json").read_bytes())
    variables = tuple(Variable(**each) for each in model["description"].pop("variables"))
    description = FmuDescription(variables=variables, **model["description"])
    return Unit("plant_fmu.c", {"model.h": model["header"]}, description)


def controller_unit(control: SampledControl, on_build: Report) -> Unit:
    """Return a controller with its delay and modulator."""
    unit = _sampled_unit("controller_fmu.c", control, None, on_build)
    return replace(
        unit, description=replace(unit.description, internal_step=control.timing.sample_time)
    )


def relay_unit(control: SampledControl, on_build: Report) -> Unit:
    """Return a controller FMU that leaves the control law to the program that loads it."""
    unit = _sampled_unit("relay_fmu.c", control, None, on_build)
    relay = f'#define RELAYED_PROBES {len(control.probes)}\n#include "relay_kernel.h"\n'
    kernel = unit.generated["kernel.h"] + relay
    return replace(unit, generated={**unit.generated, "kernel.h": kernel})


def loop_unit(
    control: SampledControl,
    plant: Unit,
    signals: Mapping[str, str],
    recorded: RecordedInputs | None,
    on_build: Report,
) -> Unit:
    """Return a plant, whose variable for each of the master's `signals` is given, under control."""
    references = {variable.name: variable.reference for variable in plant.description.variables}
    wiring = PlantWiring(
        max(references.values()) + 1, {role: references[name] for role, name in signals.items()}
    )
    driven = {
        name for role, name in signals.items() if role not in (*present_outputs(signals), *HELD)
    }
    if recorded is not None:
        driven.update(recorded.names)
        wiring = replace(
            wiring,
            recording=recorded.table,
            recording_inputs=[references[name] for name in recorded.names],
            recording_end=recorded.end,
        )
    kept = [
        variable
        for variable in plant.description.variables
        if variable.name not in driven
        and variable.causality != "independent"
        and variable.derivative_of is None
        and not variable.is_indicator
    ]
    return _sampled_unit("loop_fmu.c", control, wiring, on_build, plant.generated, kept)


def _sampled_unit(
    main: str,
    control: SampledControl,
    wiring: PlantWiring | None,
    on_build: Report,
    plant_code: Mapping[str, str] | None = None,
    plant_variables: Sequence[Variable] = (),
) -> Unit:
    roles = list_values(control, contains_plant=wiring is not None)
    references = count(wiring.first_value if wiring else 0)
    own = {
        role: [as_variable(v, i) for v, i in zip(run, references, strict=False) if v.shown]
        for role, run in roles.items()
    }
    if wiring is None:
        variables = tuple(controller_variables(own, control))
    else:
        variables = tuple(loop_variables(own, plant_variables, wiring.signals.get(BREAKER)))
    for name, uses in Counter(variable.name for variable in variables).items():
        if uses > 1:
            raise BuildError(f"the FMU has a variable {name} of its own; give yours another name")
    generated = {
        **(plant_code or {}),
        "kernel.h": kernel_code(control.kernel, on_build, loop=True),
        "interface.h": interface_header(control, roles, wiring),
    }
    # Saved states carry it, so it must differ between any two FMUs that cannot share them.
    guid = f"{{{uuid.uuid5(uuid.NAMESPACE_OID, digest(generated.values()))}}}"
    heading = f'/* Generated by lclsim. */\n#define UNIT_GUID "{guid}"\n'
    generated["interface.h"] = heading + generated["interface.h"]
    return Unit(main, generated, FmuDescription("", "", guid, variables), control.probes)
