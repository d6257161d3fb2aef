"""Which columns of a measured file are which signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lclsim.analysis.waveforms import Array, phase_names, signal_unit
from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.files.columns import is_time_heading
from lclsim.files.phases import PhaseSet, is_signal, phase_sets
from lclsim.files.quantities import Quantity, candidates, complete_rows, given_set, option_for, take
from lclsim.files.tables import Table, listed

# The stems under which instruments list each quantity, before a phase's label.
_STEMS = {
    "i_conv": ("i_conv",),
    "v_cap": ("v_cap",),
    "i_grid": ("i_grid", "i", "ig", "current", "cur", "strom"),
    "v_pcc": ("v_pcc", "v", "u", "vg", "ug", "v_grid", "voltage", "spannung"),
}
_LINE_VOLTAGES = ("v_ab", "v_bc", "v_ca")
_MOST_OPTIONS = 6
# Signals that jump, and so are never interpolated.
STEPPED = ("i_ref_alpha", "i_ref_beta", "transitions", "breaker_closed")
_SIGNALS = (*(n for quantity in _STEMS for n in phase_names(quantity)), "v_dc", *STEPPED)


def checked_mapping(columns: Mapping[str, str | int]) -> dict[str, str | int]:
    """Return a user's column mapping in our spelling, or refuse a name that means nothing."""
    known = ("t", *_SIGNALS, *_LINE_VOLTAGES)
    mapping = {}
    for name, source in columns.items():
        signal = "t" if is_time_heading(name) else match_name(name, known)
        if signal is None:
            hint = did_you_mean(name, known) or f"choose from {', '.join(known)}"
            raise InputError(f'cannot map a column to "{name}"; {hint}')
        mapping[signal] = source
    return mapping


@dataclass(frozen=True)
class Channels:
    """Signals under our names, the columns of each quantity, and what had to be assumed."""

    t: Array
    signals: dict[str, Array]
    quantities: dict[str, Quantity]
    sources: dict[str, str]
    warnings: list[str]
    is_scaled: bool

    @property
    def is_as_written(self) -> bool:
        """Whether each signal is the file's column of that name, unscaled."""
        return (
            all(
                not each.chosen.are_lines and column.heading == column.name and column.scale is None
                for each in self.quantities.values()
                for column in each.chosen.present
            )
            and not self.is_scaled
        )


def find_signals(
    table: Table,
    scales: Mapping[str, Sequence[float] | None] | None = None,
    line_voltages: bool = False,
) -> Channels:
    """Return the signals of a table. `scales` has three factors for "A" and for "V"."""
    singles = {
        name: table.select(found) for name in ("v_dc", *STEPPED) if (found := table.find(name))
    }
    chosen, warnings = _choose(table, {c.number for c in singles.values()}, line_voltages)
    quantities = {
        name: take(table, each, (scales or {}).get(each.unit)) for name, each in chosen.items()
    }
    signals = {
        f"{name}_{p}": x for name, each in quantities.items() for p, x in each.phases.items()
    }
    sources = {name: each.source for name, each in quantities.items()}
    for name, column in singles.items():
        if column.fault and column.name == column.heading:
            warnings.append(f"{name} is left out: {column.fault}")
        else:
            signals[name] = table.column(column.name, signal_unit(name) or None)
            sources[name] = f"{column.heading} (column {column.number})"
    for name, quantity in quantities.items():
        warnings += quantity.warnings
        if len(quantity.phases) < 3 and name in ("i_grid", "v_pcc"):
            only = " and ".join(column.heading for column in quantity.chosen.present)
            warnings.append(f"{name} has only {only}; power and sequences need three phases")
    for unit, name, option in (("A", "i_grid", "current"), ("V", "v_pcc", "voltage")):
        if name not in quantities and (scales or {}).get(unit):
            raise InputError(
                f"{table.path}: --{option}-scale is given, but no column is a {option} by its name "
                f"or unit; name it with --{option}, among {listed(table.columns)}"
            )
    if "i_grid" not in quantities:
        warnings.append("no grid current was found; name its columns with --current")
    t, signals, incomplete = complete_rows(table, signals)
    return Channels(
        t, signals, quantities, sources, warnings + incomplete, any((scales or {}).values())
    )


def _choose(
    table: Table, taken: set[int], are_lines: bool
) -> tuple[dict[str, PhaseSet], list[str]]:
    given = {
        name: given_set(table, phase_names(name), signal_unit(name), are_lines and name == "v_pcc")
        for name in _STEMS
    }
    if not given["v_pcc"] and sum(bool(table.find(name)) for name in _LINE_VOLTAGES) > 1:
        mapped = given_set(table, _LINE_VOLTAGES, "V", are_lines=True)
        if mapped and any(column.name != column.heading for column in mapped.present):
            given["v_pcc"] = mapped
    chosen = {name: each for name, each in given.items() if each}
    numbers = [column.number for each in chosen.values() for column in each.present]
    for number in (number for number in numbers if numbers.count(number) > 1):
        raise InputError(f"{table.path}: column {number} is named for two signals; correct one")
    taken = taken | set(numbers)
    sought = [name for name in ("i_grid", "v_pcc") if name not in chosen]
    options = {name: candidates(table, signal_unit(name), _STEMS[name], taken) for name in sought}
    warnings = []
    if not chosen and not any(options.values()):
        options["i_grid"] = [_only_columns(table, taken)]
        headings = ", ".join(column.heading for column in options["i_grid"][0].present)
        warnings.append(
            f"{headings} taken as the grid current; name other columns with --current and --voltage"
        )
    if len(currents := options.get("i_grid", [])) == 1 and not _are_phases(table, currents[0]):
        pair = currents[0].present
        options["i_grid"] = [replace(currents[0], columns=(c, None, None)) for c in pair]
        if "i_conv" not in chosen and _are_filter_currents(table, currents[0]):
            chosen["i_conv"] = options["i_grid"].pop(0)
            warnings.append(
                f"{pair[0].heading} and {pair[1].heading} are in phase, so they are taken as the "
                "currents in L1 and L2 of one phase; --current names another grid current"
            )
    if (
        "v_pcc" in options
        and len(found := options["v_pcc"]) == 1
        and not _are_phases(table, found[0])
    ):
        options["v_pcc"] = [replace(found[0], columns=(c, None, None)) for c in found[0].present]
    for name, other in (("v_pcc", "i_grid"), ("i_grid", "v_pcc")):
        beside = [chosen[other]] if other in chosen else options.get(other, [])
        if _are_strays(sets := options.get(name, []), beside, name):
            options[name] = []
            headings = ", ".join(c.heading for each in sets[:_MOST_OPTIONS] for c in each.present)
            warnings.append(f"{headings}: not used; add {option_for(table, sets[0])} or the like")
    _refuse_if_open(table, {name: sets for name, sets in options.items() if sets})
    chosen |= {name: sets[0] for name, sets in options.items() if sets}
    warnings += _unused_phases(table, chosen)
    if are_lines:
        if "v_pcc" not in chosen:
            raise InputError(f"{table.path}: --line-voltages finds no voltages; add --voltage")
        chosen["v_pcc"] = replace(chosen["v_pcc"], are_lines=True)
    return chosen, warnings


def _unused_phases(table: Table, chosen: Mapping[str, PhaseSet]) -> list[str]:
    """Name three phases of no known quantity, if they may be the voltage that lacks."""
    if "v_pcc" in chosen:
        return []
    used = {column.number for each in chosen.values() for column in each.present}
    sets = phase_sets([column for column in table.columns if column.number not in used])
    return [
        f"{', '.join(column.heading for column in each.present)}: not used; if they are the "
        f"voltages, add {option_for(table, replace(each, unit='V'))}"
        for each in sets
        if not each.unit and len(each.present) == 3
    ][:1]


def _are_strays(sets: list[PhaseSet], beside: list[PhaseSet], name: str) -> bool:
    """Tell whether columns that name no phase are better left out than allowed to stop the rest."""
    if (
        not sets
        or not beside
        or any(each.basis != "order" and len(each.present) > 1 for each in sets)
    ):
        return False
    if len(sets[0].present) > 1:
        return beside[0].basis == "user"
    if name == "i_grid":
        return len(sets) > 1 and (beside[0].basis == "user" or len(beside[0].present) == 3)
    return len(sets) > 1 or (len(beside[0].present) > 1 and sets[0].stem not in _STEMS[name])


def _refuse_if_open(table: Table, options: Mapping[str, list[PhaseSet]]) -> None:
    firsts = " ".join(option_for(table, sets[0]) for sets in options.values())
    if several := [sets for sets in options.values() if len(sets) > 1]:
        what = " and ".join({"A": "currents", "V": "voltages"}[sets[0].unit] for sets in several)
        others = [
            f"{each.present[0].heading}: {option_for(table, each)}"
            for sets in several
            for each in sets[1:_MOST_OPTIONS]
        ]
        leading = " and ".join(sets[0].present[0].heading for sets in options.values())
        more = "\n  and more" if any(len(sets) > _MOST_OPTIONS for sets in several) else ""
        if "i_grid" not in options and len(several[0][0].present) == 1:
            probes = tuple(each.columns[0] for each in several[0][:3])
            currents = PhaseSet(
                probes if len(probes) == 3 else (probes[0], None, None), "A", "", ""
            )
            more += f"\n  for current probes: {option_for(table, currents)} --current-scale 10"
        raise InputError(
            f"{table.path}: has several {what}; for {leading}, add {firsts}\n"
            "or choose among the others:\n  " + "\n  ".join(others) + more
        )
    # Which current goes with which voltage decides the power.
    sets = [sets[0] for sets in options.values()]
    if len(sets) == 2 and any(each.basis == "order" and len(each.present) > 1 for each in sets):
        raise InputError(
            f"{table.path}: the names do not say which column is which phase; if the order is a, "
            f"b, c, add {firsts}"
        )


def _correlation(table: Table, pair: PhaseSet) -> float:
    rows = np.array([table.values(column) for column in pair.present])
    rows = rows[:, ~np.isnan(rows).any(axis=0)]
    return float(np.corrcoef(rows)[0, 1]) if rows.size and rows.std(axis=1).all() else 0.0


def _are_phases(table: Table, found: PhaseSet) -> bool:
    """Tell whether two numbered columns are about 120 degrees apart; other sets are believed."""
    if len(found.present) != 2 or found.basis == "letters" or found.are_lines:
        return True
    return -0.75 < _correlation(table, found) < -0.25


def _are_filter_currents(table: Table, pair: PhaseSet) -> bool:
    """Tell whether i1 and i2 are in phase, and the first has the ripple."""
    if pair.columns[2] is not None or _correlation(table, pair) < 0.7:
        return False
    first, second = (np.nanstd(np.diff(table.values(column), 2)) for column in pair.present)
    return bool(first > 1.5 * second)


def _only_columns(table: Table, taken: set[int]) -> PhaseSet:
    """Return the columns of a file that says nothing of currents and voltages."""
    columns = [c for c in table.columns if is_signal(c) and c.number not in taken and not c.si]
    if len(columns) == 1:
        return PhaseSet((columns[0], None, None), "A", "", "user")
    if len(sets := phase_sets(columns)) == 1 and len(sets[0].present) == 3:
        return replace(sets[0], unit="A")
    first = PhaseSet((*columns, None, None, None)[:3], "A", "", "order")
    if len(columns) == 3:
        return first
    if not columns:
        raise InputError(
            f"{table.path}: found no current and no voltage among "
            f"{listed(table.columns) or 'its columns'}; name them with --current and --voltage"
        )
    example = (
        sets[0]
        if sets
        else first
        if len(columns) > 2
        else replace(first, columns=(columns[0], None, None))
    )
    raise InputError(
        f"{table.path}: cannot tell the currents among {listed(table.columns)}; name them as in "
        f"{option_for(table, replace(example, unit='A'))}, and any voltages with --voltage"
    )
