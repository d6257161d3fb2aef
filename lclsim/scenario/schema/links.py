"""How a scenario joins signals and keys to the variables of someone else's model or FMU."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean, match_name
from pycontrollers.quantities import Number, Section
from pycontrollers.units import parse_quantity

__all__ = ["Link", "known_signals"]

T = TypeVar("T")
_NUMBER = re.compile(r"[-+]?\.?\d[\d.]*(e[-+]?\d+)? *([km]?(?P<unit>[VA]))?")
_FIGURE = r"[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?"
_PRODUCT = re.compile(
    rf"(?P<sign>-?) *(?:(?P<before>{_FIGURE}) *\* *)?(?P<name>[^*]+?)"
    rf"(?: *\* *(?P<after>{_FIGURE})(?: *(?P<offset>[-+] *{_FIGURE}))?)?"
)


def _product(text: str) -> dict[str, Any]:
    """Read `name`, `-name`, `2 * name`, `name * 2` or `name * 2 - 1`."""
    if not (parts := _PRODUCT.fullmatch(text)):
        raise ValueError(f'cannot read "{text}"; write {{name: ig, scale: 2, offset: -1}}')
    link: dict[str, Any] = {"name": parts["name"]}
    factors = [float(parts[side]) for side in ("before", "after") if parts[side]]
    if factors or parts["sign"]:
        link["scale"] = math.prod(factors, start=-1.0 if parts["sign"] else 1.0)
    if parts["offset"]:
        link["offset"] = float(parts["offset"].replace(" ", ""))
    return link


class Link(Section):
    """A variable with a conversion, or a constant. What arrives is scale x sent + offset."""

    name: str | None = Field(default=None, description="The variable, if its name differs.")
    scale: Number = Field(default=1.0, description="Factor on what is sent; -1 turns the sign.")
    offset: Number = Field(default=0.0, description="Added after the factor.")
    constant: Number | None = Field(
        default=None, description="A value in SI units, in place of an output that is missing."
    )

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if isinstance(value, str):
            name = value.strip()
            if _NUMBER.fullmatch(name):
                return {"constant": name}
            return _product(name)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return {"constant": value} if is_number else value

    @field_validator("constant", mode="before")
    @classmethod
    def _accept_volts_and_amperes(cls, value: Any) -> Any:
        number = _NUMBER.fullmatch(value) if isinstance(value, str) else None
        return parse_quantity(value, number["unit"] or "") if number else value

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.constant is not None and (self.name, self.scale, self.offset) != (None, 1, 0):
            raise ValueError("a constant has no name, scale or offset; remove one or the other")
        if self.scale == 0:
            raise ValueError("a scale of 0 loses the signal; for a fixed value give `constant`")
        return self


def known_signals(
    given: Mapping[str, T], groups: Mapping[str, Iterable[str]], at: str, owner: str
) -> dict[str, T]:
    """Respell the keys of the map `at` as `groups` and their members, or raise KeyProblem."""
    known = {*groups, *(name for group in groups.values() for name in group)}
    signals = {}
    for name, link in given.items():
        signal = match_name(name, known)
        if signal is None:
            hint = did_you_mean(name, known) or f"they are {', '.join(sorted(known))}"
            raise KeyProblem(f"{at}.{name}", f"is not a signal of {owner}; {hint}")
        signals[signal] = link
    return signals
