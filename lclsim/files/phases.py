"""Which columns belong together as phases, by their names and COMTRADE's phase field."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lclsim.errors.suggestions import fold
from lclsim.files.columns import Column

__all__ = ["PHASE_LABELS", "PhaseSet", "is_signal", "phase_sets", "quantity_of", "stem_of"]

PHASE_LABELS = [
    labels.split()
    for labels in (
        *("a b c", "l1 l2 l3", "1 2 3", "r s t", "u v w", "r y b", "r w b", "а в с"),
        *("an bn cn", "l1n l2n l3n", "1n 2n 3n", "red yellow blue"),
    )
]
# For each of ab, bc and ca, its label and that of its negative.
_LINE_LABELS = [
    [(start + x + between + y, start + y + between + x) for x, y in ((a, b), (b, c), (c, a))]
    for a, b, c in ("abc", "123", "rst", "uvw", "ryb")
    for start, between in ((("", ""), ("l", ""), ("l", "l")) if a == "1" else (("", ""),))
]
_PHASE = r"(?:l?\d?[abc]|[abcrstuvwy]{1,2}|l?\d(?:l?\d)?)?[ng]?\d*"
_WORDS = {
    "A": re.compile(
        rf"(?:i(?:g|grid|conv|inv|load|out|ph|abc)?|cur|curr|currents?|strom|courant){_PHASE}"
    ),
    "V": re.compile(
        rf"(?:[uve](?:g|grid|pcc|cap|out|ph|abc|ll)?|kv|volt|voltages?|spannung|tension){_PHASE}"
    ),
}
_OTHER_UNITS = {
    "state",
    "hz",
    "deg",
    "°",
    "rad",
    "°c",
    "degc",
    "k",
    "ohm",
    "rpm",
    "va",
    "kva",
    "rad/s",
}
# An instrument's inputs, whose numbers and letters are no phases.
_INPUT = re.compile(
    r"(ch|chan|channel|kanal|c|ai|in|input|trace|math|ref|col|column|analog|ampl|dev\d/ai)?"
)
_QUANTITY_STEM = re.compile(r"(?:[iuv]g?|^e|grid|pcc|cur|current|volt|voltage|strom|spannung)l?$")
_INPUT_PREFIX = re.compile(r"(?i)^(?:ch|[a-z])?\d+ *[-:_ ]+(?=\D)")


@dataclass(frozen=True)
class PhaseSet:
    """The columns of one quantity, for a, b and c or for ab, bc and ca; None for one that lacks.

    Attributes
    ----------
    unit
        "A", "V", or empty text if neither unit nor name says.
    stem
        What the names share, such as ``igrid``.
    basis
        What tells the phases apart: "letters", "numbers", the file's "order" or the "user".
    is_contradicted
        Whether names and phase fields disagree.
    """

    columns: tuple[Column | None, ...]
    unit: str
    stem: str
    basis: str
    are_lines: bool = False
    signs: tuple[int, ...] = (1, 1, 1)
    is_contradicted: bool = False

    @property
    def present(self) -> list[Column]:
        return [column for column in self.columns if column]


def _name(column: Column) -> str:
    return column.label or column.heading


def stem_of(name: str) -> str:
    """Return a name without case and punctuation."""
    return re.sub(r"[\W_]", "", fold(name))


def quantity_of(column: Column) -> str:
    """Return "A" or "V" by a column's unit or else its name, or empty text."""
    # The last part of a Modelica name is the variable, and "V(out)" is a voltage.
    name = re.sub(r"^.*\.(?=[A-Za-z])", "", _name(column))
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    units = {unit for word in words for unit, form in _WORDS.items() if form.fullmatch(word)}
    if len(units) > 1:  # such as "Bus I Ua", where only the word with a phase counts
        units = {
            u for word in words for u, form in _WORDS.items() if word[1:] and form.fullmatch(word)
        }
    named = units.pop() if len(units) == 1 else ""
    # An oscilloscope has a current probe's output in volts.
    is_probe = (column.si, named) == ("V", "A") and not column.phase
    return "A" if is_probe else column.si or named


def is_signal(column: Column) -> bool:
    """Tell whether a column can be a current or a voltage at all."""
    if column.is_other or column.si not in ("", "A", "V") or column.unit.lower() in _OTHER_UNITS:
        return False
    steps = np.diff(column.values[:100])
    counts_rows = steps.size > 8 and bool(np.all(steps == 1))
    return not counts_rows and not re.search(r"(?i)\bder\(|peak detect", column.heading)


def _templates(name: str, label: str) -> Iterator[tuple[str, str]]:
    """Yield what stands before and after each place at which a name has a label."""
    for match in reversed(list(re.finditer(f"(?={label})", name))):
        yield name[: match.start()], name[match.start() + len(label) :]


def _by_names(columns: list[Column], names: list[str], fewest: int) -> Iterator[PhaseSet]:
    """Yield sets whose names differ in nothing but a phase's label."""
    free: dict[str, list[Column]] = defaultdict(list)
    for column, name in zip(columns, names, strict=True):
        free[name].append(column)
    families: list[tuple[bool, Sequence[tuple[str, ...]]]] = [
        *((False, [(label,) for label in labels]) for labels in PHASE_LABELS),
        *((True, labels) for labels in _LINE_LABELS),
    ]
    for are_lines, labels in families if fewest == 3 else reversed(families):
        firsts = [label for forms in labels[: 4 - fewest] for label in forms]
        places = (t for name in names for x in firsts if x in name for t in _templates(name, x))
        for before, after in places:
            if fewest < 3 and not _is_quantity_stem(before, after):
                continue
            keys = [
                next(
                    (
                        (before + x + after, sign)
                        for x, sign in zip(forms, (1, -1), strict=False)
                        if free.get(before + x + after)
                    ),
                    ("", 1),
                )
                for forms in labels
            ]
            found = tuple(free[key][0] if key else None for key, _ in keys)
            present = [column for column in found if column]
            units = {column.si for column in present} - {""} or set(map(quantity_of, present))
            if len(present) < fewest or len(units) > 1 or (are_lines and "A" in units):
                continue
            for key, _ in keys:
                del free[key][:1]
            # Bare U, V and W are phases, whatever U and V stand for elsewhere.
            unit = quantity_of(present[0]) if before + after else present[0].si
            basis = "numbers" if "1" in labels[0][0] else "letters"
            if _INPUT.fullmatch(before) and not after and (before or labels[0][0] == "1"):
                basis = "order"
            yield PhaseSet(found, unit, before + after, basis, are_lines, tuple(s for _, s in keys))


def _is_quantity_stem(before: str, after: str) -> bool:
    """Tell whether a label after this is a phase's, so that "Vdc" and "Vac" are no pair."""
    return not after.strip("0123456789") and _QUANTITY_STEM.search(before) is not None


def _field(column: Column, with_digits: bool) -> tuple[bool, int, int] | None:
    """Return whether a phase field names a line, its place, and its sign."""
    field = stem_of(column.phase).removeprefix("phase")
    for labels in PHASE_LABELS:
        plain = (
            field[:-1] if field[1:] in ("n", "g", "e") or field[2:] in ("n", "g", "e") else field
        )
        if plain in labels and (with_digits or not plain.isdecimal()):
            return False, labels.index(plain), 1
    for lines in _LINE_LABELS:
        for place, forms in enumerate(lines):
            if field in forms and (with_digits or not field.isdecimal()):
                return True, place, 1 if field == forms[0] else -1
    return None


def _from_fields(columns: Sequence[Column], with_digits: bool) -> PhaseSet | None:
    fields = [field for column in columns if (field := _field(column, with_digits))]
    if [stem_of(column.phase) for column in columns] in PHASE_LABELS and len(fields) == 3:
        fields = [(False, place, 1) for place in range(3)]  # the B of R, Y and B is the third
    if len({place for _, place, _ in fields}) < len(columns) or len({f[0] for f in fields}) > 1:
        return None
    placed = {place: (c, sign) for c, (_, place, sign) in zip(columns, fields, strict=True)}
    found, signs = zip(*(placed.get(place, (None, 1)) for place in range(3)), strict=True)
    unit = quantity_of(columns[0])
    return PhaseSet(found, unit, "", "letters", fields[0][0] and unit != "A", signs)


def _with_fields(named: PhaseSet) -> PhaseSet:
    """Let the phase fields correct what the names suggest."""
    stated = _from_fields(named.present, with_digits=False)
    # Single digits may only count the channels, but 12, 23 and 31 are lines.
    if (lines := _from_fields(named.present, with_digits=True)) and lines.are_lines:
        stated = lines
    if stated is None or (named.are_lines and not stated.are_lines):
        return named
    differs = named.basis == "letters" and stated.columns != named.columns
    return replace(stated, unit=named.unit, stem=named.stem, is_contradicted=differs)


def _by_fields(columns: list[Column], size: int) -> Iterator[PhaseSet]:
    """Yield neighbouring channels of one unit whose phase fields differ."""
    for unit in ("A", "V"):
        alike = [c for c in columns if quantity_of(c) == unit and _field(c, with_digits=size == 3)]
        while len(alike) >= size:
            found = _from_fields(alike[:size], with_digits=size == 3)
            if found and (size == 3 or found.are_lines):
                yield found
            alike = alike[size if found else 1 :]


def _counted_from_one(names: list[str]) -> list[str]:
    """Renumber ``i[0]`` to ``i[2]``, as C and Python count an array."""
    shifted = {
        f"{stem}[{index}]": f"{stem}[{index + 1}]"
        for name in names
        if (stem := name.removesuffix("[0]")) != name and f"{stem}[3]" not in names
        for index in range(3)
    }
    return [shifted.get(name, name) for name in names]


def phase_sets(columns: Sequence[Column]) -> list[PhaseSet]:
    """Return the sets of two or three phases among columns, in the order of the file."""
    free = list(filter(is_signal, columns))
    sets: list[PhaseSet] = []

    def take(found: Iterator[PhaseSet]) -> None:
        sets.extend(found)
        used = {column for each in sets for column in each.present}
        free[:] = [column for column in free if column not in used]

    def named(fewest: int, without_input: bool) -> Iterator[PhaseSet]:
        names = [_INPUT_PREFIX.sub("", _name(c)) if without_input else _name(c) for c in free]
        names = _counted_from_one(names)
        return map(_with_fields, _by_names(free, [stem_of(n) or "?" for n in names], fewest))

    take(each for each in named(3, without_input=False) if each.basis != "order")
    take(each for each in named(3, without_input=True) if each.basis != "order")
    take(_by_fields(free, 3))
    take(named(2, without_input=True))
    take(_by_fields(free, 2))
    for unit in ("A", "V"):
        if len(alike := [column for column in free if quantity_of(column) == unit]) == 3:
            sets.append(PhaseSet(tuple(alike), unit, "", "order"))
    return sorted(sets, key=lambda each: each.present[0].number)
