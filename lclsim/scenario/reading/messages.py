"""Pydantic's errors as problems that name the key, the cause and the remedy."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.keys import Found, find_key, join, split
from lclsim.scenario.schema.shapes import keys_of
from pycontrollers.units import example_of, format_quantity

__all__ = ["problems_from"]

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXPECTED = {
    "bool": "true or false",
    "dict": "keys and values, as in {key: value}",
    "float": "a number",
    "int": "a whole number",
    "list": "a list, as in [first, second]",
    "model": "keys and values, as in {key: value}",
    "string": "text",
    "tuple": "a list, as in [first, second]",
}


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    return (
        "nothing" if value is None else f'"{value[:60]}"' if isinstance(value, str) else f"{value}"
    )


def _holds(values: Any, part: int | str) -> bool:
    if isinstance(values, list | tuple):
        return isinstance(part, int) and part < len(values)
    return isinstance(values, Mapping) and part in values


def _key_and_fork(values: Any, error: ErrorDetails) -> tuple[str, str | None]:
    """Return an error's key, and the key at which pydantic tried one of several forms."""
    key, fork = "", None
    for position, part in enumerate(error["loc"], 1):
        if _holds(values, part):
            key, values = join(key, part), values[part]
        elif error["type"] == "missing" and position == len(error["loc"]):
            key = join(key, part)
        elif fork is None:
            fork = key
    return key, fork


def _out_of_bounds(error: ErrorDetails, found: Found) -> str:
    bound, limit = next(each for each in error.get("ctx", {}).items() if each[0] in _BOUNDS)
    written = found.value if isinstance(found.value, str | int | float) else error["input"]
    shown = format_quantity(limit, found.unit) if found.unit and limit else f"{limit:g}"
    message = f"{_shown(written)} is out of range; it must be {_BOUNDS[bound]} {shown}"
    if found.unit == "%" and bound[0] == "l" and not isinstance(written, str):
        return f'{message}; a plain number is a fraction, so did you mean "{written:g} %"?'
    if limit == 0 and bound[0] == "g" and str(written).lstrip().startswith(("-", "−")):
        return f"{_shown(written)} is negative; it must be {_BOUNDS[bound]} 0"
    return message


def _message(error: ErrorDetails, found: Found) -> str:
    kind, context, shown = error["type"], error.get("ctx", {}), _shown(error["input"])
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        about = found.description.rstrip(".")
        example = f', such as "{example_of(found.unit)}"' if found.unit else ""
        return f"is missing; add it{example}" + (f" ({about})" if about else "")
    if context.keys() & _BOUNDS.keys():
        return _out_of_bounds(error, found)
    if kind == "literal_error":
        choices = context["expected"].replace("'", "")
        hint = did_you_mean(str(error["input"]), choices.replace(" or ", ", ").split(", "))
        return f"{shown} is not a choice; {hint or 'choose ' + choices}"
    if kind == "too_long":
        return f"has {context['actual_length']} entries and the limit is {context['max_length']}"
    if kind in ("too_short", "string_too_short"):
        return f"is too short; give at least {context['min_length']}"
    if kind.partition("_")[0] in _EXPECTED:
        return f"expected {_EXPECTED[kind.partition('_')[0]]}, not {shown}"
    return error["msg"].replace("Input should be", "expected")


def _raised(section: type[BaseModel], at: str, cause: Exception) -> Iterator[KeyProblem]:
    """Yield the problems that a validator raised, whose keys may be relative to its section."""
    for problem in cause.problems if isinstance(cause, KeyProblems) else [cause]:
        assert isinstance(problem, KeyProblem)
        first = split(problem.key)[0]
        is_absolute = first in keys_of(section) and first == split(at)[0]
        yield KeyProblem(problem.key if is_absolute else join(at, problem.key), problem.message)


def problems_from(
    failure: ValidationError, section: type[BaseModel], values: Mapping[str, Any]
) -> list[KeyProblem]:
    """Return one problem for each fault that validating `values` as `section` found."""
    errors = [(*_key_and_fork(values, error), error) for error in failure.errors()]
    problems: list[KeyProblem] = []
    reported_forks = set()
    for key, fork, error in errors:
        if key == fork:
            # Of the forms that a value may take, report on the one that it is closest to.
            rivals = [other for other in errors if other[1] == fork]
            if fork in reported_forks or any(other[0] != fork for other in rivals):
                continue
            reported_forks.add(fork)
            if isinstance(error["input"], Mapping):
                error = rivals[-1][2]
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, KeyProblem | KeyProblems):
            problems += _raised(section, key, cause)
            continue
        found = Found(key, None, None, "")
        with suppress(KeyProblem):
            found = find_key(section, values, key)
        problems.append(KeyProblem(key, _message(error, found)))
    return problems
