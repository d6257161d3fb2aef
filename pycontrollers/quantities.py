"""Field types for settings: a number is SI, and text may carry a unit."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, get_args

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from pycontrollers.units import format_quantity, parse_period, parse_quantity

__all__ = [
    "Angle",
    "AngularFrequency",
    "ApparentPower",
    "Capacitance",
    "Current",
    "Energy",
    "Frequency",
    "Inductance",
    "Number",
    "Power",
    "Ratio",
    "ReactivePower",
    "Resistance",
    "SampleTime",
    "Section",
    "Time",
    "Unit",
    "Voltage",
    "format_quantity",
    "parse_quantity",
    "unit_of",
]


class Section(BaseModel):
    """A group of settings that cannot change and refuses unknown keys."""

    # Deferred, so that a run builds validators only for the sections that it uses.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Unit:
    """Marks a float as a quantity, as in ``Annotated[float, Unit("Hz/s")]``."""

    symbol: str
    takes_rate: bool = False
    """Whether a time may be written as its rate."""

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        parse = parse_period if self.takes_rate else partial(parse_quantity, unit=self.symbol)
        return core_schema.no_info_before_validator_function(parse, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return handler(schema) | {"type": ["number", "string"]}


def unit_of(field: Any) -> str | None:
    """Return the SI unit of a pydantic field or a type, looking inside optional and list types.

    A ratio gives ``"%"`` (its value is a fraction), a plain number ``""``, anything else None.
    """
    if isinstance(field, Unit):
        return field.symbol
    parts = [*field.metadata, field.annotation] if isinstance(field, FieldInfo) else get_args(field)
    return next((unit for part in parts if (unit := unit_of(part)) is not None), None)


Time = Annotated[float, Unit("s")]
SampleTime = Annotated[float, Unit("s", takes_rate=True)]
Frequency = Annotated[float, Unit("Hz")]
AngularFrequency = Annotated[float, Unit("rad/s")]
Voltage = Annotated[float, Unit("V")]
Current = Annotated[float, Unit("A")]
Power = Annotated[float, Unit("W")]
Energy = Annotated[float, Unit("J")]
ReactivePower = Annotated[float, Unit("var")]
ApparentPower = Annotated[float, Unit("VA")]
Resistance = Annotated[float, Unit("ohm")]
Inductance = Annotated[float, Unit("H")]
Capacitance = Annotated[float, Unit("F")]
Angle = Annotated[float, Unit("rad")]
Ratio = Annotated[float, Unit("%")]
Number = Annotated[float, Unit("")]
