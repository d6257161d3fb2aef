import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field, ValidationError

from pycontrollers.quantities import Inductance, Ratio, Section, Time, unit_of
from pycontrollers.units import format_quantity, parse_quantity

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
UNITS = ["s", "Hz", "V", "A", "W", "var", "VA", "ohm", "H", "F"]
PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1e-3", "H", 1e-3),
        ("20uF", "F", 20e-6),
        ("20 \u00b5F", "F", 20e-6),
        ("20 \u03bcF", "F", 20e-6),
        ("20 UF", "F", 20e-6),
        ("20\u00a0uF", "F", 20e-6),
        ("100 m\u2126", "ohm", 0.1),
        ("2 k\u03a9", "ohm", 2e3),
        ("1 MOhm", "ohm", 1e6),
        ("1 mOhm", "ohm", 1e-3),
        ("2 kVAr", "var", 2e3),
        ("\u22125 KW", "W", -5e3),
        ("10 kW", "VA", 1e4),
        ("3,4 mH", "H", 3.4e-3),
        ("3.4 mh", "H", 3.4e-3),
        ("3.4m", "H", 3.4e-3),
        ("0,001", "H", 1e-3),
        ("1,5e-3", "H", 1.5e-3),
        ("1.234,5 W", "W", 1234.5),
        ("1,234.5 W", "W", 1234.5),
        ("1,000,000 W", "W", 1e6),
        ("10 000 W", "W", 1e4),
        ("1.000 V", "V", 1.0),
        ("4.3 %", "%", 0.043),
        ("0.9 pu", "%", 0.9),
        ("180°", "rad", math.pi),
        ("50 hz", "Hz", 50.0),
        ("50 Hz", "rad/s", 100 * math.pi),
        ("2 min", "s", 120.0),
        ("2 kHz/s", "Hz/s", 2e3),
        ("3 V/A", "ohm", 3.0),
        ("3 V/(A ms)", "ohm/s", 3e3),
    ],
)
def test_spellings_give_the_exact_value(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("value", "unit", "cause"),
    [
        ("3.4 uF", "H", '"3.4 uF" is a capacitance; expected an inductance such as "3.4 mH"'),
        ("2 kW", "var", "is an active power; expected a reactive power"),
        ("5 %", "V", "is a ratio"),
        ("5 V", "", "expected a plain number"),
        ("1,000 V", "V", "may mark decimals or thousands; write 1.000 or 1000"),
        ("1.2.3", "V", "is not a number"),
        ("3 4 V", "V", "is not one number"),
        ("3 furlongs", "H", 'unknown unit "furlongs"'),
        (".nan", "V", "not finite"),
        ("-inf V", "V", "not finite"),
        ("1e999", "V", "not finite"),
        (1e300, "V", "beyond the limit"),
        (math.inf, "V", "not finite"),
        (10**400, "V", "finite"),
        (True, "V", "is not a number"),
        ([1], "V", "a list is not a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_name_their_cause(value, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(value, unit)


@seeded
@given(
    st.integers(-999, 999),
    st.integers(0, 99),
    st.sampled_from(".,"),
    st.sampled_from(["", " ", "\u00a0", "\u202f"]),
    st.sampled_from(list(PREFIXES)),
    st.sampled_from(UNITS),
    st.sampled_from([str, str.lower, str.upper]),
)
def test_any_spelling_equals_the_decimal_number(whole, part, mark, gap, prefix, unit, case):
    text = f"{whole}{mark}{part}{gap}{prefix}{case(unit)}"
    assert parse_quantity(text, unit) == float(f"{whole}.{part}e{PREFIXES[prefix]}")


@seeded
@given(st.floats(-1e15, 1e15, allow_subnormal=False), st.sampled_from([*UNITS, "%", "rad", ""]))
def test_formatted_values_read_back(value, unit):
    assert parse_quantity(format_quantity(value, unit, 12), unit) == pytest.approx(value, rel=1e-11)


@seeded
@given(st.text("0123456789.,eE+- _'/^()*%mMkuVHs°²٣", max_size=12), st.sampled_from(UNITS))
def test_any_text_is_a_finite_number_or_a_clear_error(text, unit):
    try:
        value = parse_quantity(text, unit)
    except ValueError as error:
        assert "expected" in str(error) or "write" in str(error)
    else:
        assert math.isfinite(value)


class Bounded(Section):
    plain: Inductance = Field(1.0, gt=0)
    optional: Time | None = Field(None, gt=0)
    several: tuple[Ratio, ...] = ()


@pytest.mark.parametrize("values", [{"plain": "-1 mH"}, {"optional": "-1 ms"}])
def test_bounds_apply_to_the_converted_value(values):
    with pytest.raises(ValidationError, match="greater than 0"):
        Bounded(**values)


def test_units_are_found_inside_optional_and_list_types():
    assert [unit_of(field) for field in Bounded.model_fields.values()] == ["H", "s", "%"]
