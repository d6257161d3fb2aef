"""Writes interface.h, which tells runtime/sampled.h about one controller and its plant."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from fmu_build.c_text import c_number, c_string
from fmu_build.errors import BuildError
from fmu_build.export.control import SampledControl, Value
from fmu_build.export.values import TIMING_SETTINGS, Roles, used_measurements
from pycontrollers.master import Table
from pycontrollers.master.signals import (
    BREAKER,
    HELD,
    LEGS,
    OUTPUTS,
    channels,
    feeds,
    present_outputs,
    refusal,
    sensed,
)
from pycontrollers.signals import COMMAND, optional

MOST_TABLE_ROWS = 500_000  # 40 MB of C


@dataclass(frozen=True)
class PlantWiring:
    """How a loop reaches its plant, in value references.

    Attributes
    ----------
    first_value : int
        The first reference that the plant does not use.
    signals : mapping of str to int
        By the master's names.
    recording : Table or None
        Values for the three `recording_inputs`, which last until `recording_end`.
    """

    first_value: int
    signals: Mapping[str, int]
    recording: Table | None = None
    recording_inputs: Sequence[int] = ()
    recording_end: float = 0.0


def interface_header(control: SampledControl, roles: Roles, plant: PlantWiring | None) -> str:
    """Return the header of a loop, or with no plant that of a controller."""
    values = [value for run in roles.values() for value in run]
    places = dict(zip(roles, accumulate(map(len, roles.values()), initial=0), strict=False))
    wiring = plant or _importer_as_plant(control, places)
    outputs = present_outputs(wiring.signals)
    references = [
        places[role] + i
        for role in ("FIRST_REFERENCE", "FIRST_OPTIONAL_REFERENCE")
        for i in range(len(roles[role]))
    ]
    own = iter(range(places["FIRST_SETTING"], len(values)))
    settings = [
        places[setting.name.upper()] if setting.name in TIMING_SETTINGS else next(own)
        for setting in control.settings
    ]
    constants = places | {
        "LAST_RESULT": places["I_REF_BETA"],
        "N_VALUES": len(values),
        "N_SETTINGS": max(len(settings), 1),
        "N_REFERENCES": len(references),
        "N_PROBES": len(control.probes),
        "FIRST_VALUE": wiring.first_value,
        "BREAKER_REFERENCE": wiring.signals.get(BREAKER, 0),
        "CONTAINS_PLANT": plant is not None,
        "MODULATED": control.timing.modulated,
        "SMOOTH_PCC": plant is not None and control.timing.smooth_pcc,
        "HAS_KERNEL": control.playback is None,
        "HAS_BREAKER": BREAKER in plant.signals if plant else control.breaker_closed is not None,
        "HAS_SENSOR_ERRORS": roles["SEED"][0].shown,
        "HAS_FILTERS": bool(sensed(outputs)),
        "N_ENERGIES": len(roles["FIRST_ENERGY"]),
    }
    modulator = control.timing.modulator.as_struct()
    lines = [
        *(f"#define {name} {int(number)}" for name, number in constants.items()),
        f"#define RECORDING_END {c_number(wiring.recording_end)}",
        f"#define MODULATOR {{{', '.join(f'.{k} = {v!r}' for k, v in modulator.items())}}}",
        _array("int SENSED", sensed(outputs)),
        _array("double ENERGY_WEIGHTS", (w for row in control.energies.values() for w in row)),
        _array("Value VALUES", map(_value, values), "\n"),
        _array("int SETTING_PLACES", settings),
        _array("unsigned SIGNAL_REFERENCES", (wiring.signals[name] for name in outputs)),
        _array("int REFERENCE_PLACES", references),
        *optional_signals(outputs),
        _array("long long HELD_REFERENCES", (wiring.signals.get(name, -1) for name in HELD)),
        _array("char* const REFUSALS", (c_string(refusal(i)) for i in range(len(HELD))), "\n"),
        _array("unsigned LEG_REFERENCES", (wiring.signals[name] for name in LEGS)),
        _array("unsigned RECORDING_INPUTS", wiring.recording_inputs),
        *_table("PLAYBACK", control.playback),
        *_table("RECORDING", wiring.recording),
    ]
    return "\n".join(lines) + "\n"


def optional_signals(outputs: tuple[str, ...]) -> list[str]:
    """Return C that says which measurement each optional output feeds, and how commands rest."""
    found = [f"{{{f['output']}, {f['member']}, {f['is_vector']:d}}}" for f in feeds(outputs)]
    return [
        f"#define N_FEEDS {len(found)}",
        f"#define N_HELD {len(HELD)}",
        _array("sensors_Feed FEEDS", found or ["{0, 0, 0}"]),
        _array("double HELD_RESTING", HELD.values()),
    ]


def _importer_as_plant(control: SampledControl, places: Mapping[str, int]) -> PlantWiring:
    """The loop of a controller FMU reads the FMU's inputs, and what it sets goes nowhere."""
    further = channels(used_measurements(control))
    signals = {role: place for place, role in enumerate(OUTPUTS, places["FIRST_MEASUREMENT"])}
    signals |= {role: i for i, role in enumerate(further, places["FIRST_OPTIONAL_MEASUREMENT"])}
    held = [role for role, s in zip(HELD, optional(COMMAND), strict=True) if s.name in control.uses]
    return PlantWiring(0, signals | dict.fromkeys([*LEGS, *held], 0))


def _array(declaration: str, items: Iterable[object], separator: str = " ") -> str:
    body = f",{separator}".join(map(str, items)) or "0"  # C has no empty arrays
    return f"static const {declaration}[] = {{{separator}{body}{separator}}};"


def _value(value: Value) -> str:
    flags = {
        "SETTABLE": value.shown and value.causality in ("input", "parameter"),
        "FIXED": value.fixed,
        "OPTIONAL": value.optional,
        "WHOLE": value.whole or value.choices,
        "ABOVE": "gt" in value.bounds,
        "BELOW": "lt" in value.bounds,
    }
    numbers = ", ".join(map(c_number, (value.number, *value.limits)))
    chosen = " | ".join(name for name, is_set in flags.items() if is_set)
    return f"    {{{c_string(value.name)}, {numbers}, {chosen or 0}}}"


def _table(name: str, table: Table | None) -> list[str]:
    times, rows = ([], []) if table is None else (table.times.tolist(), table.rows.tolist())
    if len(times) > MOST_TABLE_ROWS:
        raise BuildError(
            f"the {name.lower()} has {len(times):,} rows, and an FMU takes at most "
            f"{MOST_TABLE_ROWS:,}; use a shorter one"
        )
    return [
        f"#define N_{name} {len(times)}",
        _array(f"double {name}_TIMES", times, "\n"),
        _array(f"double {name}_ROWS", (", ".join(map(repr, row)) for row in rows), "\n"),
    ]
