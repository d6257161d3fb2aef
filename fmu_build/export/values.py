"""Lists the inputs, outputs and parameters of controller and loop FMUs."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from fmu_build.description import Variability, Variable
from fmu_build.export.control import LEFT_OPEN, SampledControl, Value
from pycontrollers.master import SensorErrors
from pycontrollers.master.probes import PROBE_PREFIX
from pycontrollers.master.signals import HELD, OUTPUTS, REQUIRED_OUTPUTS
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES, Signal, optional

Roles = dict[str, list[Value]]
"""Runs of values, each under the name by which the C runtime finds its first."""

_input = partial(Value, causality="input")
_output = partial(Value, causality="output")
_fixed = partial(Value, fixed=True)

_UNITS = {role: signal.unit for signal in REQUIRED_OUTPUTS for role in signal.channels}
_SENSOR_ERRORS = {
    "gain": "Factor on the true value",
    "offset": "Added after the gain",
    "noise": "RMS of white noise",
    "resolution": "Step to which the reading is rounded; 0 for none",
}
TIMING_SETTINGS = ("sample_time", "delay", "carrier_frequency")
"""A kernel's settings that the loop needs too, so that one parameter serves both."""
MODULATOR_SETTINGS = ("levels", "sine_pwm")
"""Those that tell it of the loop's modulator, which an importer cannot change."""


def list_values(control: SampledControl, contains_plant: bool) -> Roles:
    """Return every value, in the order of their value references."""
    has_breaker = control.breaker_closed is not None
    breaker = "Closes the breaker on rising above 0.5, and opens it on falling"
    if not contains_plant:
        breaker = "Above 0.5 while the breaker is closed"
    closed = float(control.breaker_closed is not False)
    prefix = "controller." * contains_plant
    return {
        "TIME": [Value("time", unit="s", causality="independent")],
        "FIRST_MEASUREMENT": [] if contains_plant else _measurements(REQUIRED_OUTPUTS),
        "FIRST_REFERENCE": [_reference(s, control) for s in REFERENCES if not s.optional],
        "BREAKER_INPUT": [_input("breaker_closed", closed, "", breaker, shown=has_breaker)],
        "FIRST_RESULT": [],
        **(_loop_outputs(has_breaker) if contains_plant else _controller_outputs(control)),
        "I_REF_ALPHA": [_current_reference("alpha", control)],
        "I_REF_BETA": [_current_reference("beta", control)],
        **_timing(control, contains_plant),
        **_sensors(control, contains_plant),
        "FIRST_SETTING": [
            replace(setting, name=prefix + setting.name, shown=not _is_built_in(setting))
            for setting in control.settings
            if setting.name not in TIMING_SETTINGS
        ],
        **_appended(control, contains_plant),
    }


def _is_built_in(setting: Value) -> bool:
    return setting.fixed and setting.name in MODULATOR_SETTINGS


def _reference(signal: Signal, control: SampledControl) -> Value:
    start = getattr(control.references, signal.name)
    is_used = control.playback is None and not math.isnan(start)
    return _input(f"{signal.name}_ref", start, signal.unit, signal.description, shown=is_used)


def _measurements(signals: Iterable[Signal]) -> list[Value]:
    return [
        _input(
            name,
            math.nan if signal.optional else 0.0,
            signal.unit,
            signal.description,
            optional=signal.optional,
        )
        for signal in signals
        for name in signal.channels.values()
    ]


def used_measurements(control: SampledControl) -> list[Signal]:
    """Return the optional measurements that are inputs of the controller's own FMU."""
    return [signal for signal in optional(MEASUREMENTS) if signal.name in control.uses]


def _appended(control: SampledControl, contains_plant: bool) -> Roles:
    """These come last, so that they move no other value reference."""
    settings = {setting.name for setting in control.settings}
    measured = [
        replace(value, name="measured." * (value.name in settings) + value.name)
        for value in _measurements([] if contains_plant else used_measurements(control))
    ]
    held = [
        _output(f"{s.name}_command", start, s.unit, s.description, shown=s.name in control.uses)
        for s, start in zip(optional(COMMAND), HELD.values(), strict=True)
    ]
    energies = [_output(name, 0.0, "J", "Lost since the start") for name in control.energies]
    probes = [_output(PROBE_PREFIX + p.name, 0.0, p.unit, p.description) for p in control.probes]
    return {
        "FIRST_APPENDED": [],
        "FIRST_OPTIONAL_REFERENCE": [_reference(s, control) for s in optional(REFERENCES)],
        "FIRST_OPTIONAL_MEASUREMENT": measured,
        "FIRST_HELD": held,
        "FIRST_ENERGY": energies if contains_plant else [],
        "FIRST_PROBE": probes,
        "FIRST_LAW": [] if contains_plant else _law_outputs(control),
    }


def _law_outputs(control: SampledControl) -> list[Value]:
    """The command before delay and modulator, for an importer that has its own."""
    of_law = "The control law's answer to the last sample taken"
    shown = dict.fromkeys(control.uses, True) | {"breaker": control.breaker_closed is not None}
    legs = [
        _output(f"law_legs[{i}]", description=of_law, shown=control.playback is None)
        for i in (1, 2, 3)
    ]
    return legs + [
        _output(
            f"law_{signal.name}",
            description=f"{of_law}: {signal.description}, -1 for no change",
            shown=shown.get(signal.name, False),
        )
        for signal in (COMMAND[1], *optional(COMMAND))
    ]


def _current_reference(axis: str, control: SampledControl) -> Value:
    text = f"Grid current aimed at in the last sample taken, {axis} axis"
    return _output(f"i_ref_{axis}", 0.0, "A", text, shown=control.playback is None)


def _controller_outputs(control: SampledControl) -> Roles:
    states = "0, 0.5 or 1" if control.timing.modulator.levels == 3 else "0 or 1"
    legs = "Duty ratio from 0 to 1" if control.timing.modulated else f"Leg state, {states}"
    gates = "The leg after the modulator, if there is one; it holds until next_event"
    event = "Time of the next sample, edge of a gate or turn of the carrier"
    breaker = "1 to close the breaker, 0 to open it; it follows changes of breaker_closed"
    has_breaker = control.breaker_closed is not None
    return {
        "FIRST_LEG": [_output(f"legs[{i}]", 0, "", f"{legs}, after the delay") for i in (1, 2, 3)],
        "FIRST_GATE": [_output(f"gates[{i}]", 0, "", gates) for i in (1, 2, 3)],
        "NEXT_EVENT": [_output("next_event", 0, "s", event)],
        "BREAKER_OUTPUT": [_output("breaker_command", 0, "", breaker, shown=has_breaker)],
    }


def _loop_outputs(has_breaker: bool) -> Roles:
    mean = "power at the PCC, as the mean over the samples of the last step"
    breaker = "1 while the breaker is closed"
    return {
        "P_MEAN": [_output("p_mean", 0, "W", f"Active {mean}")],
        "Q_MEAN": [_output("q_mean", 0, "var", f"Reactive {mean}")],
        "BREAKER_OUTPUT": [_output("breaker_state", 0, "", breaker, shown=has_breaker)],
    }


def _timing(control: SampledControl, contains_plant: bool) -> Roles:
    timing = control.timing
    pwm = partial(_fixed, shown=timing.modulated)
    values = [
        _fixed("sample_time", timing.sample_time, "s", "Time between samples", bounds={"gt": 0}),
        _fixed(
            "delay",
            timing.delay,
            description="Samples from a measurement to its command"
            + "; the declared dependencies hold from 1 up" * (timing.delay and not contains_plant),
            bounds={"ge": 0, "le": 2},
            whole=True,
            shown=control.playback is None,
        ),
        pwm(
            "carrier_frequency",
            timing.carrier_frequency or math.nan,
            "Hz",
            "PWM carrier; by default one period a sample, or one in two for the double update",
            bounds={"gt": 0},
            optional=True,
        ),
        pwm(
            "pwm_update",
            timing.as_struct()["update"],
            description="When the modulator takes new duty ratios",
            choices=("single", "double", "every_sample"),
        ),
        pwm(
            "averaged",
            timing.averaged,
            description="Whether the modulator gives duty ratios in place of pulses",
            choices=("false", "true"),
        ),
        _fixed(
            "dead_time",
            timing.dead_time * contains_plant,
            "s",
            "Time for which both switches of a leg are off at an edge",
            bounds={"ge": 0},
            shown=contains_plant,
        ),
    ]
    roles = {}
    for value in values:
        section = "controller." if value.name == "sample_time" else "converter."
        roles[value.name.upper()] = [replace(value, name=section * contains_plant + value.name)]
    return roles


def _sensors(control: SampledControl, contains_plant: bool) -> Roles:
    sensors = control.sensors if contains_plant else {}
    errors = [
        _fixed(
            f"sensors.{signal}.{kind}",
            start,
            "" if kind == "gain" else _UNITS[signal],
            _SENSOR_ERRORS[kind],
            bounds={"ge": 0} if kind in ("noise", "resolution") else {},
            shown=signal in sensors,
        )
        for signal in OUTPUTS
        for kind, start in sensors.get(signal, SensorErrors())._asdict().items()
    ]
    seed = _fixed(
        "sensors.seed",
        control.seed if sensors else 0,
        description="Seed of the noise",
        bounds={"ge": 0, "le": 2**53},
        whole=True,
        shown=bool(sensors),
    )
    return {"FIRST_SENSOR_ERROR": errors, "SEED": [seed]}


def as_variable(value: Value, reference: int) -> Variable:
    """Return the entry of modelDescription.xml for a value."""
    variability: Variability = "discrete" if value.causality == "output" else "continuous"
    if value.causality == "parameter":
        variability = "fixed" if value.fixed else "tunable"
    notes = [value.description.rstrip(".")] if value.description else []
    if value.choices:
        notes.append(", ".join(f"{i} = {word}" for i, word in enumerate(value.choices)))
    if value.optional:
        notes.append(f"{LEFT_OPEN:g} leaves it open")
    lowest, highest = value.limits
    return Variable(
        value.name,
        reference,
        value.causality,
        variability,
        start=value.number if value.causality in ("input", "parameter") else None,
        unit=value.unit,
        description="; ".join(notes),
        minimum=lowest if math.isfinite(lowest) and not value.optional else None,
        maximum=highest if math.isfinite(highest) else None,
    )
