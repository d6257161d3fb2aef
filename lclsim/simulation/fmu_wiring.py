"""Joining a controller FMU's variables to measurements, references, the command and probes."""

import re
from collections.abc import Iterator, Mapping
from math import sqrt

from fmu_build.user_code.stepping import N_MEASUREMENTS, Channel, Wiring
from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.compiled_controller import (
    BRIDGE_GROUPS,
    FMU_INPUTS,
    FMU_OUTPUTS,
    FmuSettings,
)
from lclsim.scenario.schema.links import Link
from lclsim.simulation.signal_map import FoundSignals, SignalMap
from pycontrollers.kernel import Probe
from pycontrollers.master.channels import UNCONVERTED
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.probes import PROBE_PREFIX
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, places

__all__ = ["LAW", "is_ours", "wiring_of"]

LAW = {"legs": "law_legs", "breaker_command": "law_breaker", "enable_command": "law_enable"}
"""Our own FMUs' command before their delay and modulator, which a scenario has already."""
_TYPES = ("Real", "Integer", "Enumeration", "Boolean")
_AXES = {
    "a": (1.0, 0.0),
    "b": (-0.5, sqrt(0.75)),
    "c": (-0.5, -sqrt(0.75)),
    "alpha": (1.0, 0.0),
    "beta": (0.0, 1.0),
}
_FORMS = {"v_conv": "phase_voltages", "v_conv_alpha_beta": "voltage_vector"}


def is_ours(fmu: Fmu) -> bool:
    """Tell whether `lclsim export` made an FMU of a controller."""
    return {"sample_time", "delay", "next_event", "gates[1]"} <= fmu.variables.keys()


def wiring_of(fmu: Fmu, section: FmuSettings) -> Wiring:
    """Find the signals by the section's map, or else by their usual names; or raise KeyProblem."""
    mapped = _own_names(fmu) if is_ours(fmu) else {}
    if section.bridge_groups:
        mapped.pop("legs", None)
    mapped |= section.signals
    bridge = next(iter(section.bridge_groups), "legs")
    groups = {bridge: BRIDGE_GROUPS[bridge]}
    for group, members in {**FMU_INPUTS, **FMU_OUTPUTS}.items():
        if group in mapped or f"{group}[1]" in fmu.variables:
            groups[group] = members
        else:  # a controller may measure two phases of three
            groups |= {member: (member,) for member in members}
    sources = dict(_sources())
    signal_map = SignalMap("controller.signals", fmu.name, groups, sources, _TYPES)
    found = signal_map.find(fmu, mapped, [bridge])

    targets = {member: place for place, member in enumerate(groups[bridge])} | dict(_targets())
    inputs = [_channel(found, s, *sources[s]) for s in found.names if s in sources]
    outputs = [_channel(found, s, targets[s], _AXES["a"]) for s in found.names if s in targets]
    probes = _probes(fmu, section, {channel.name for channel in outputs})
    return Wiring(inputs, outputs, _FORMS.get(bridge, "duties"), probes)


def _own_names(fmu: Fmu) -> dict[str, str | Link]:
    # A measurement gets a prefix where a setting has its name.
    names = {**LAW, **{signal: f"measured.{signal}" for signal in FMU_INPUTS}}
    return {s: name for s, name in names.items() if {name, f"{name}[1]"} & fmu.variables.keys()}


def _sources() -> Iterator[tuple[str, tuple[int, tuple[float, float]]]]:
    for signal, place in zip(MEASUREMENTS, places(MEASUREMENTS).values(), strict=True):
        if signal.kind == "vector":
            yield from ((f"{signal.name}_{axis}", (place, w)) for axis, w in _AXES.items())
        else:
            yield signal.name, (place, _AXES["a"])
    for name, place in places(REFERENCES).items():
        yield f"{name}_ref", (N_MEASUREMENTS + place, _AXES["a"])


def _targets() -> Iterator[tuple[str, int]]:
    for name, place in places(COMMAND).items():
        if name == "i_reference":
            yield from (("i_ref_alpha", place), ("i_ref_beta", place + 1))
        else:
            yield f"{name}_command", place


def _channel(found: FoundSignals, signal: str, place: int, axis: tuple[float, float]) -> Channel:
    scale, offset = found.conversions.get(signal, UNCONVERTED)
    return Channel(found.names[signal], place, (scale * axis[0], scale * axis[1]), offset)


def _probes(fmu: Fmu, section: FmuSettings, used: set[str]) -> Mapping[Probe, str]:
    """Return the outputs that steer nothing, and the variables that the section names."""
    numbers = {name: each for name, each in fmu.variables.items() if each.type in _TYPES}
    spare = [name for name in numbers if numbers[name].causality == "output" and name not in used]
    if is_ours(fmu):
        spare = [name for name in spare if name.startswith(PROBE_PREFIX)]
    names: dict[str, str] = {}
    for name in spare:
        plain = re.sub(r"\W+", "_", name.removeprefix(PROBE_PREFIX), flags=re.ASCII).strip("_")
        plain = plain[-50:] or "output"
        names[f"{plain}_{len(names)}" if plain in names else plain] = name
    for probe, name in section.probes.items():
        if name not in numbers:
            hint = did_you_mean(name, numbers) or "name a number in its modelDescription.xml"
            raise KeyProblem(f"controller.probes.{probe}", f'{fmu.name} has no "{name}"; {hint}')
        names[probe] = name
    return {
        Probe(probe, numbers[name].unit or "", numbers[name].description or ""): name
        for probe, name in names.items()
    }
