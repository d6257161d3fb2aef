"""Which columns of a measured file are which signals."""

from collections.abc import Mapping

from lclsim.analysis.waveforms import Array, phase_names, signal_unit
from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.files.columns import is_time_heading
from lclsim.files.tables import Table

# The stems under which instruments list each quantity, before a phase's label.
_STEMS = {
    "i_conv": ("i_conv",),
    "v_cap": ("v_cap",),
    "i_grid": ("i_grid", "i", "ig", "current", "cur", "strom"),
    "v_pcc": ("v_pcc", "v", "u", "vg", "ug", "v_grid", "voltage", "spannung"),
}
_LINE_VOLTAGES = ("v_ab", "v_bc", "v_ca")
_LINE_LABELS = (
    ("ab", "bc", "ca"),
    ("12", "23", "31"),
    ("l12", "l23", "l31"),
    ("rs", "st", "tr"),
    ("l1l2", "l2l3", "l3l1"),
)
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


def find_signals(table: Table) -> tuple[dict[str, Array], list[str]]:
    """Return the signals of a table under our names, and what had to be assumed."""
    headings = {name: found for name in _SIGNALS if (found := table.find(name))}
    lines = _line_voltages(table)
    for quantity, stems in _STEMS.items():
        if any(name in headings for name in phase_names(quantity)):
            continue
        if quantity in ("i_grid", "v_pcc"):
            taken = {*headings.values(), *(lines or ())}
            columns = _phases(table, stems, signal_unit(quantity), taken)
            pairs = zip(phase_names(quantity), columns, strict=False)
            headings |= {name: heading for name, heading in pairs if heading}
    warnings = []
    if not headings.keys() - {"v_dc", *STEPPED} and not lines:
        headings |= dict(zip(phase_names("i_grid"), _only_columns(table), strict=False))
        warnings.append(
            f"{', '.join(headings.values())} taken as the grid current; "
            "name other columns with --current and --voltage"
        )
    signals = {
        name: table.column(heading, signal_unit(name) or None) for name, heading in headings.items()
    }
    if lines and not any(name in signals for name in phase_names("v_pcc")):
        ab, bc, ca = (table.column(heading, "V") for heading in lines)
        phases = (ab - ca) / 3, (bc - ab) / 3, (ca - bc) / 3
        signals |= dict(zip(phase_names("v_pcc"), phases, strict=True))
        warnings.append("phase voltages are derived from the line voltages, without zero sequence")
    if not any(name in signals for name in phase_names("i_grid")):
        warnings.append("no grid current was found; name its columns with --current")
    for quantity in ("i_grid", "v_pcc"):
        present = [headings[name] for name in phase_names(quantity) if name in headings]
        if 0 < len(present) < 3:
            only = " and ".join(present)
            warnings.append(f"{quantity} has only {only}; power and sequences need three phases")
    return signals, warnings


def _phases(
    table: Table, stems: tuple[str, ...], unit: str, taken: set[str]
) -> tuple[str | None, ...]:
    """Find three phases by name or unit, or else those that there are."""
    three = table.find_phases(*stems, unit=unit)
    if three and not taken & set(three):
        return three
    free = {name for name in table.names if name not in taken and table.unit(name) in ("", unit)}
    for labels in (("a", "b", "c"), ("l1", "l2", "l3"), ("1", "2", "3"), ("",)):
        found = [table.find(*(stem + label for stem in stems)) for label in labels]
        if free.intersection(found):
            return tuple(name if name in free else None for name in found)
    in_unit = [name for name in free if table.unit(name)]
    return tuple(in_unit) if len(in_unit) == 1 else ()


def _line_voltages(table: Table) -> tuple[str, ...] | None:
    for stem in ("v", "u"):
        for labels in _LINE_LABELS:
            found = tuple(filter(None, (table.find(stem + label) for label in labels)))
            if len(found) == 3:
                return found
    return None


def _only_columns(table: Table) -> list[str]:
    if len(table.names) not in (1, 3):
        listed = ", ".join(table.names[:30]) or "its columns"
        raise InputError(
            f"{table.path}: cannot tell the currents among {listed}; "
            "name them as in --current CH1,CH2,CH3, and any voltages with --voltage"
        )
    return table.names
