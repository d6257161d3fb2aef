"""Taking the phases of a current or a voltage from a table: right, or refused with the option."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lclsim.errors import InputError
from lclsim.files.columns import Column
from lclsim.files.doubts import unit_doubt, without_marks
from lclsim.files.phases import PhaseSet, is_signal, phase_sets, quantity_of, stem_of
from lclsim.files.tables import Table, fits

__all__ = [
    "Quantity",
    "candidates",
    "complete_rows",
    "exchange_option",
    "given_set",
    "option_for",
    "take",
]

Array = NDArray[np.float64]

_OPTIONS = {"A": "current", "V": "voltage"}
# The RMS of the sum of three phases over their mean RMS, below which they are a system.
_BALANCED = 0.5
_NO_PHASE = re.compile(r"dc|neutral|^3?[iuv][0on]$")
_LINE_STEM = re.compile(r"[uv](ll|ab(?!c))|linevolt|(line|phase|ph)(to)?\2")
_LINE_NAME = re.compile(r".*[uv](ab|bc|ca|l?12|l?23|l?31|l1l2|l2l3|l3l1|ll)")


@dataclass(frozen=True)
class Quantity:
    """Values in SI units by phase, "a" to "c", with a sentence on where they come from."""

    phases: dict[str, Array]
    source: str
    chosen: PhaseSet
    warnings: list[str] = field(default_factory=list)


def option_for(
    table: Table,
    chosen: PhaseSet,
    order: Sequence[int] = (0, 1, 2),
    signs: Sequence[int] = (1, 1, 1),
) -> str:
    """Return the option that names these columns, in an order and with further signs."""
    texts = []
    for place in order:
        text = ""
        if column := chosen.columns[place]:
            factor = (column.scale or 1) * chosen.signs[place] * signs[place]
            is_plain = factor == 1 and column.scale is None
            text = table.reference(column) + ("" if is_plain else f"*{factor:.10g}")
        texts.append(text)
    names = ",".join(texts)
    option = table.spell(
        _OPTIONS[chosen.unit], names.rstrip(",") if len(chosen.present) == 1 else names
    )
    return option + (f" {table.spell('line_voltages', '')}" if chosen.are_lines else "")


def exchange_option(table: Table, chosen: PhaseSet) -> str:
    """Return the option that exchanges b and c."""
    if chosen.are_lines:  # ab becomes ac, which is the negative of ca
        return option_for(table, chosen, (2, 1, 0), (-1, -1, -1))
    return option_for(table, chosen, (0, 2, 1))


def given_set(
    table: Table, names: Sequence[str], unit: str, are_lines: bool = False
) -> PhaseSet | None:
    """Return the columns that the user has named, or that have our own names."""
    columns = tuple(table.select(found) if (found := table.find(name)) else None for name in names)
    chosen = PhaseSet(columns, unit, "", "user", are_lines)
    numbers = [column.number for column in chosen.present]
    for column in chosen.present:
        if numbers.count(column.number) > 1:
            raise InputError(
                f'{table.path}: column {column.number}, "{column.heading}", is named for two '
                "phases; give each phase a column of its own"
            )
    if unit == "V" and not are_lines:
        for named in phase_sets(chosen.present):
            if named.are_lines and len(named.present) == len(numbers):
                return replace(named, unit=unit, basis="user")
    return chosen if numbers else None


def candidates(
    table: Table, unit: str, stems: Sequence[str], taken: Collection[int]
) -> list[PhaseSet]:
    """Return what may be meant by the current or the voltage; more than one if that is open.

    A set whose names are one of `stems` with a phase goes before others, and phase voltages go
    before line voltages. Columns whose numbers are `taken` are left out.
    """
    free = [column for column in table.columns if column.number not in taken]
    sets = [each for each in phase_sets(free) if each.unit == unit]
    if not sets:
        alike = [c for c in free if is_signal(c) and quantity_of(c) == unit and not _is_no_phase(c)]
        sets = [PhaseSet((c, None, None), unit, stem_of(c.heading), "order") for c in alike]
    plain = {stem_of(stem) for stem in stems}
    for is_better in (
        lambda each: len(each.present) == 3 or each.are_lines,
        lambda each: each.basis != "order" or len(each.present) == 1,
        lambda each: each.stem in plain or each.stem.removesuffix("l") in plain,
        lambda each: not each.are_lines,
    ):
        sets = list(filter(is_better, sets)) or sets
    # Modelica's aliases are one signal under several names.
    distinct: dict[object, PhaseSet] = {}
    for each in sets:
        key = tuple((c.values.__array_interface__["data"], c.factor) for c in each.present)
        distinct.setdefault(key, each)
    return list(distinct.values())


def _is_no_phase(column: Column) -> bool:
    """Tell whether a channel is of the neutral, the earth or a DC side."""
    return column.phase.upper() in ("N", "G", "E") or bool(
        _NO_PHASE.search(stem_of(column.heading))
    )


def take(table: Table, chosen: PhaseSet, scale: Sequence[float] | None = None) -> Quantity:
    """Return the phases of a set, with line voltages converted. `scale` has a factor for each."""
    unit, option = chosen.unit, _OPTIONS[chosen.unit]
    headings = ", ".join(column.heading for column in chosen.present)
    if chosen.is_contradicted:
        raise InputError(
            f"{table.path}: the names of {headings} and their phase fields disagree; if the fields "
            f"are right, add {option_for(table, chosen)}, or else give the right order there"
        )
    if _may_be_lines(chosen):
        raise InputError(
            f"{table.path}: {headings} may be line voltages; if they are ab, bc and ca, add "
            f"{option_for(table, replace(chosen, are_lines=True))}\n"
            f"or if they are phase voltages, {option_for(table, chosen)}"
        )
    values, described = {}, []
    warnings: list[str] = []
    labels = ("ab", "bc", "ca") if chosen.are_lines else "abc"
    for place, (label, column) in enumerate(zip(labels, chosen.columns, strict=True)):
        if column is None:
            continue
        if scale is not None:
            column = replace(column, scale=(column.scale or 1.0) * scale[place])
        if not fits(column, unit):
            raise InputError(
                f'{table.path}: column "{column.heading}" is in {column.unit} where {unit} is '
                f"expected; give the {unit} for each {column.si or column.unit}, as in "
                f"{table.spell(f'{option}_scale', '10')}, or name other columns"
            )
        column, marks = without_marks(column)
        warnings += filter(None, [unit_doubt(table, column, unit, option), marks])
        values[label] = chosen.signs[place] * table.values(column)
        described.append(f"{label} = {'-' * (chosen.signs[place] < 0)}{_described(column)}")
    source = ", ".join(described)
    if chosen.are_lines:
        values = _from_lines(table, values)
        source += "; converted to phase voltages, which have no zero sequence"
    elif (
        unit == "V"
        and any(_LINE_NAME.fullmatch(stem_of(c.heading)) for c in chosen.present[:1])
        and len(values) == 1
    ):
        warnings.append(f"{headings} is a line voltage by its name, and so are the figures for it")
    if len(values) == 3:
        warnings += _check_system(table, chosen, np.array(list(values.values())))
    return Quantity(values, source, chosen, list(dict.fromkeys(warnings)))


def _may_be_lines(chosen: PhaseSet) -> bool:
    """Tell whether voltages that are labelled as phases are called line voltages."""
    if chosen.unit != "V" or chosen.are_lines or chosen.basis == "user" or len(chosen.present) < 2:
        return False
    return all(not c.phase and _LINE_STEM.search(stem_of(c.heading)) for c in chosen.present)


def _described(column: Column) -> str:
    unit = f" [{column.unit}]" if column.unit else ""
    scale = "" if column.scale is None else f" * {column.scale:g}"
    notes = ", ".join(filter(None, [f"column {column.number}", column.label, column.remark]))
    return f"{column.heading}{unit}{scale} ({notes})"


def _from_lines(table: Table, lines: Mapping[str, Array]) -> dict[str, Array]:
    if len(lines) < 2:
        raise InputError(
            f"{table.path}: one line voltage gives no phase voltage; name two or three"
        )
    rest = -np.sum(list(lines.values()), axis=0)
    ab, bc, ca = (lines.get(label, rest) for label in ("ab", "bc", "ca"))
    return {"a": (ab - ca) / 3, "b": (bc - ab) / 3, "c": (ca - bc) / 3}


def _check_system(table: Table, chosen: PhaseSet, phases: Array) -> list[str]:
    """Warn of a probe the wrong way round, and refuse three columns that only stand together."""
    if chosen.are_lines:
        if len(chosen.present) < 3:
            return []
        phases = np.array(
            [s * table.values(c) for s, c in zip(chosen.signs, chosen.present, strict=True)]
        )
    # A fault recorder's slow sections hold RMS values, which never add up to zero.
    steps = np.diff(table.t, prepend=table.t[0])
    phases = phases[:, ~np.isnan(phases).any(axis=0) & (steps <= 10 * np.quantile(steps, 0.6))]
    headings = ", ".join(column.heading for column in chosen.present)
    size = phases.std(axis=1).mean() if phases.size else 0.0
    warnings = []
    if chosen.basis == "order":
        warnings.append(
            f"{headings} name no phases and are taken as a, b and c in this order; "
            f"{option_for(table, chosen)} confirms or changes that"
        )
    if not size or phases.sum(axis=0).std() < _BALANCED * size:
        return warnings
    for signs, column in zip(1 - 2 * np.eye(3, dtype=int), chosen.present, strict=True):
        if (signs @ phases).std() < _BALANCED / 2 * size and np.ptp(phases.std(axis=1)) < size / 3:
            return [
                f"{column.heading} seems reversed, since the phases add up to zero only with its "
                f"negative; if so, give {option_for(table, chosen, signs=signs.tolist())}"
            ]
    alone = option_for(
        table, replace(chosen, columns=(chosen.columns[0], None, None), are_lines=False)
    )
    if chosen.basis == "order":
        raise InputError(
            f"{table.path}: {headings} name no phases and do not add up to zero; name one of them, "
            f"as in {alone}, or if they are a, b and c, add {option_for(table, chosen)}"
        )
    return [
        f"{headings} are far from adding up to zero: there is an earth fault or a neutral, or "
        "they are not the phases of one quantity"
    ]


def complete_rows(
    table: Table, signals: Mapping[str, Array]
) -> tuple[Array, dict[str, Array], list[str]]:
    """Return times and signals without the rows in which a value is missing, and say so."""
    is_missing = np.zeros(table.t.size, dtype=bool)
    for values in signals.values():
        is_missing |= np.isnan(values)
    if not is_missing.any():
        return table.t, dict(signals), []
    first, count = int(is_missing.argmax()), np.count_nonzero(is_missing)
    names = ", ".join(name for name, values in signals.items() if np.isnan(values[first]))
    cause = f"{table.place(first)}: no value of {names} at {table.t[first]:.6g} s"
    if table.t.size - count < 2:
        raise InputError(f"{cause}, and hardly a row is complete; name other columns")
    rows = "that row is" if count == 1 else f"{count} such rows are"
    kept = {name: values[~is_missing] for name, values in signals.items()}
    return table.t[~is_missing], kept, [f"{cause}; {rows} left out"]
