"""Reading a number with a unit, as engineers type it, into SI."""

import math
import re
import unicodedata
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import lru_cache
from typing import NamedTuple

__all__ = [
    "at_least",
    "at_most",
    "example_of",
    "format_period",
    "format_quantity",
    "normalise",
    "parse_number",
    "parse_period",
    "parse_quantity",
    "unit_factor",
]


class _Unit(NamedTuple):
    # Powers of volt, ampere, second and radian, and of a tag that sets var, VA and metre apart.
    dimension: tuple[int, ...]
    # The decimal part is kept apart so that "3.4 mH" is exactly the float 3.4e-3.
    decade: int = 0
    factor: float = 1.0


_PURE = (0, 0, 0, 0, 0)
_UNITS = {
    spelling: unit
    for spellings, unit in {
        "V volt volts": _Unit((1, 0, 0, 0, 0)),
        "A amp amps ampere amperes": _Unit((0, 1, 0, 0, 0)),
        "s sec secs second seconds": _Unit((0, 0, 1, 0, 0)),
        "min minute minutes": _Unit((0, 0, 1, 0, 0), 0, 60.0),
        "rad radian radians": _Unit((0, 0, 0, 1, 0)),
        "deg degree degrees ° º": _Unit((0, 0, 0, 1, 0), 0, math.pi / 180),
        "Hz hertz": _Unit((0, 0, -1, 1, 0), 0, math.tau),
        "W watt watts": _Unit((1, 1, 0, 0, 0)),
        "var vars": _Unit((1, 1, 0, 0, 1)),
        "VA": _Unit((1, 1, 0, 0, 2)),
        "J": _Unit((1, 1, 1, 0, 0)),
        "ohm ohms Ω": _Unit((1, -1, 0, 0, 0)),
        "S siemens": _Unit((-1, 1, 0, 0, 0)),
        "H henry": _Unit((1, -1, 1, 0, 0)),
        "F farad": _Unit((-1, 1, 1, 0, 0)),
        "Wb Vs": _Unit((1, 0, 1, 0, 0)),
        "As": _Unit((0, 1, 1, 0, 0)),
        "m metre metres meter meters": _Unit((0, 0, 0, 0, 100)),
        "1 pu p.u.": _Unit(_PURE),
        "% percent": _Unit(_PURE, -2),
        "ppm": _Unit(_PURE, -6),
    }.items()
    for spelling in spellings.split()
}
_FOLDED = {spelling.lower(): unit for spelling, unit in _UNITS.items() if spelling != "S"}
# Only m and M differ by case.
_PREFIXES = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "M": 6, "G": 9}
_PREFIXES |= {"P": -12, "N": -9, "U": -6, "K": 3, "g": 9}

# The name of what a unit measures, and an example of it.
_KINDS = {
    "s": ("a time", "20 ms"),
    "Hz": ("a frequency", "50 Hz"),
    "rad/s": ("an angular frequency", "314 rad/s"),
    "V": ("a voltage", "400 V"),
    "A": ("a current", "10 A"),
    "W": ("an active power", "5 kW"),
    "var": ("a reactive power", "2 kvar"),
    "VA": ("an apparent power", "10 kVA"),
    "J": ("an energy", "8 mJ"),
    "ohm": ("a resistance", "0.1 ohm"),
    "H": ("an inductance", "3.4 mH"),
    "F": ("a capacitance", "20 uF"),
    "m": ("a length", "10 km"),
    "ohm/m": ("a resistance per length", "0.16 ohm/km"),
    "H/m": ("an inductance per length", "0.4 mH/km"),
    "F/m": ("a capacitance per length", "0.25 uF/km"),
    "rad": ("an angle", "30 deg"),
    "%": ("a ratio", "4.3 %"),
    "": ("a plain number", "1.5"),
}
# Units that people rightly write for another: a rating in kW, a bandwidth in 1/s.
_ALSO = {"VA": "W", "rad/s": "1/s", "Hz": "1/s", "1/s": "rad/s"}

_NUMBER = r"[+-]? ?(?:\d(?:[\d.,_']| (?=\d{3}(?!\d)))*|[.,]\d+)(?:[eE][+-]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})( *)(.*)")
_DECIMAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,._' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_FRACTION = re.compile(r"([\d.,]+) ?/ ?\(?([\d.].*?)\)?(?: ?s)?")
_FACTOR = re.compile(r"(.+?)(?:\^?(-?\d))?")
_LONGEST = 100
_LARGEST = 1e30  # so that products of values cannot overflow


def normalise(text: str) -> str:
    """Return text with one spelling of mu, omega, minus and space, trimmed."""
    text = unicodedata.normalize("NFKC", text)
    return " ".join(re.sub("[−–‑‐]", "-", text).replace("\u200b", "").replace("’", "'").split())


def _decimal(text: str) -> tuple[str, int]:
    """Split a typed number into a plain mantissa and a power of ten."""
    mantissa, marker, exponent = re.sub(r"^([+-]) ", r"\1", text).lower().partition("e")
    grouped = _GROUPED.fullmatch(mantissa)
    if grouped and re.fullmatch(r"[+-]?\d+,\d{3}", mantissa) and not marker:
        raise ValueError(
            f'the comma in "{text}" may mark decimals or thousands; '
            f"write {mantissa.replace(',', '.')} or {mantissa.replace(',', '')}"
        )
    if grouped and not re.fullmatch(r"[+-]?\d+[.,]\d{3}", mantissa):
        mantissa = mantissa.replace(grouped[1], "")
    match = _DECIMAL.fullmatch(mantissa.replace(",", ".").replace("_", "") + marker + exponent)
    if not match:
        raise ValueError(f'"{text}" is not a number; write it like 1234.5 or 1e-3')
    return match[1], int(match[2] or 0)


def parse_number(text: str) -> float:
    """Read a number that may have a decimal comma or grouped thousands, or raise ValueError."""
    mantissa, exponent = _decimal(normalise(text))
    return float(f"{mantissa}e{exponent}")


def _symbol(text: str, fold: bool) -> _Unit | None:
    table = _FOLDED if fold else _UNITS
    spelling = text.lower() if fold else text
    if spelling in table:
        return table[spelling]
    unit = table.get(spelling[1:])
    if unit is None or text[0] not in _PREFIXES or unit.dimension == _PURE:
        return None
    return unit._replace(decade=unit.decade + _PREFIXES[text[0]])


@lru_cache(maxsize=512)
def _unit(text: str, fold: bool = False) -> _Unit | None:
    """Read a product of symbols; everything after the first slash divides."""
    dimension: tuple[int, ...] = _PURE
    decade, factor = 0, 1.0
    for position, part in enumerate(text.split("/")):
        for word in re.findall(r"[^ *·()]+", part):
            match = _FACTOR.fullmatch(word)
            symbol = match and _symbol(match[1], fold)
            if not match or not symbol:
                return None
            power = int(match[2] or 1) * (-1 if position else 1)
            dimension = tuple(
                mine + power * other
                for mine, other in zip(dimension, symbol.dimension, strict=True)
            )
            decade += power * symbol.decade
            factor *= symbol.factor**power
    return _Unit(dimension, decade, factor)


def _conversion(written: str, unit: str) -> tuple[int, float] | None:
    """Return the power of ten and the factor that turn `written` into `unit`, if there are any."""
    if written == unit and unit != "%":
        return 0, 1.0
    # A ratio is written in per cent but kept as a fraction.
    for target_name in ("" if unit == "%" else unit, _ALSO.get(unit)):
        target = None if target_name is None else _unit(target_name)
        for fold in (False, True):
            found = _unit(written, fold)
            if target and found and found.dimension == target.dimension:
                return found.decade - target.decade, found.factor / target.factor
    return None


def unit_factor(written: str, unit: str) -> float | None:
    """Return how many of `unit` one `written` is, or None if it measures something else."""
    conversion = _conversion(normalise(written), unit)
    return None if conversion is None else float(f"1e{conversion[0]}") * conversion[1]


def example_of(unit: str) -> str:
    """Return a value in this unit as someone would write it."""
    return _KINDS[unit][1] if unit in _KINDS else f"2 {unit}"


def _expected(unit: str) -> str:
    kind = _KINDS[unit][0] if unit in _KINDS else f"a value in {unit}"
    return f'expected {kind} such as "{example_of(unit)}"'


@lru_cache(maxsize=512)
def _from_text(value: str, unit: str) -> float:
    text = normalise(value)
    if re.match(r"[+-]?\.?(nan|inf|infinity|∞)(?![a-z])", text.lower()):
        raise ValueError(f'"{text[:_LONGEST]}" is not finite; {_expected(unit)}')
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        raise ValueError(f'"{text[:_LONGEST]}" is not a number; {_expected(unit)}')
    number, gap, written = match.groups()
    mantissa, exponent = _decimal(number)
    if not written:
        conversion: tuple[int, float] | None = (0, 1.0)
    elif written in _PREFIXES and not gap:  # "3.4m", as in SPICE
        conversion = (_PREFIXES[written], 1.0)
    elif written[0].isdigit() and not written.startswith("1/"):
        raise ValueError(f'"{text}" is not one number; {_expected(unit)}')
    else:
        conversion = _conversion(written, unit)
    if conversion is None:
        found = _unit(written) or _unit(written, True)
        if found is None:
            raise ValueError(f'"{text}" has the unknown unit "{written}"; {_expected(unit)}')
        kinds = (
            kind
            for name, (kind, _) in _KINDS.items()
            if (other := _unit(name)) and other.dimension == found.dimension
        )
        raise ValueError(f'"{text}" is {next(kinds, "in another unit")}; {_expected(unit)}')
    return float(f"{mantissa}e{exponent + conversion[0]}") * conversion[1]


def parse_quantity(value: object, unit: str) -> float:
    """Return a finite value in `unit`.

    Parameters
    ----------
    value
        A number, taken as already in `unit`, or text such as ``"3,4 mH"``.
    unit
        An SI unit such as ``"H"`` or ``"Hz/s"``; ``"%"`` for a ratio; ``""`` for a plain number.

    Raises
    ------
    ValueError
        With the cause and an example of what is expected.
    """
    if isinstance(value, str):
        number = _from_text(value, unit)
    elif value is None:
        raise ValueError(f"has no value; {_expected(unit)}")
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        is_list = isinstance(value, list | tuple)
        found = "a list" if is_list else "a mapping" if isinstance(value, dict) else value
        raise ValueError(f"{found} is not a number; {_expected(unit)}")
    else:
        try:
            number = float(value)
        except (OverflowError, TypeError):
            raise ValueError(f"is not a finite number; {_expected(unit)}") from None
    if not math.isfinite(number):
        raise ValueError(f'"{value}" is not finite; {_expected(unit)}')
    if abs(number) > _LARGEST:
        raise ValueError(f'"{value}" is beyond the limit of {_LARGEST:g}; {_expected(unit)}')
    return number


def parse_period(value: object) -> float:
    """Return a time in s that may be written as a rate: ``12 kHz``, ``1/12000`` or ``1/12 kHz``."""
    if not isinstance(value, str):
        return parse_quantity(value, "s")
    text = normalise(value)
    periods, rate = 1.0, text
    if fraction := _FRACTION.fullmatch(text):
        periods, rate = parse_number(fraction[1]), fraction[2]
    elif not (match := _QUANTITY.fullmatch(text)) or unit_factor(match[3], "Hz") is None:
        return parse_quantity(value, "s")
    try:
        frequency = parse_quantity(rate, "Hz")
    except ValueError as error:
        raise ValueError(f'{error}, or a time such as "100 us"') from None
    if frequency <= 0:
        raise ValueError(f'"{text[:_LONGEST]}" is no positive rate; write it like "12 kHz"')
    return parse_quantity(periods / frequency, "s")


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """Write an SI value for people, such as ``3.4 mH``, to `digits` significant digits."""
    if unit == "%":
        return f"{100 * value:.{digits}g} %"
    if unit == "rad":
        return f"{math.degrees(value):.{digits}g} deg"
    rounded = float(f"{value:.{digits}g}")
    if unit in _KINDS and unit not in ("", "rad/s") and 1e-12 <= abs(rounded) < 1e12:
        decade = 3 * math.floor(math.log10(abs(rounded)) / 3)
        if unit in ("s", "ohm") and 0.1 <= abs(rounded) < (math.inf if unit == "s" else 1):
            decade = 0
        prefix = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}[decade]
        return f"{rounded / 10.0**decade:.{max(digits, 6)}g} {prefix}{unit}"
    return f"{rounded:.{max(digits, 6)}g} {unit}".strip()


def at_most(limit: float, unit: str, digits: int = 2) -> str:
    """Write an upper limit rounded down, so that the text itself keeps to it."""
    return _directed(limit, unit, Context(digits, ROUND_FLOOR))


def at_least(limit: float, unit: str, digits: int = 2) -> str:
    """Write a lower limit rounded up, so that the text itself keeps to it."""
    return _directed(limit, unit, Context(digits, ROUND_CEILING))


def _directed(value: float, unit: str, rounding: Context) -> str:
    # By way of text, so that the float nearest to 0.3 counts as 0.3.
    return format_quantity(float(rounding.create_decimal(repr(float(value)))), unit, rounding.prec)


def format_period(period: float) -> str:
    """Write a sample time so that it reads back the same: ``100 us``, or else ``12 kHz``."""
    for text in (format_quantity(period, "s", 6), format_quantity(1 / period, "Hz", 6)):
        if math.isclose(parse_period(text), period, rel_tol=1e-12):
            return text
    return format_quantity(period, "s", 14)
