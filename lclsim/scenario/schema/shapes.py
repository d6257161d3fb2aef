"""What the schema allows at a key, read from the annotations of the sections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, JsonValue
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean, fold, match_name
from pycontrollers.quantities import unit_of

__all__ = ["ByType", "Key", "Shape", "given_values", "keys_of", "shape_of"]


@dataclass(frozen=True, eq=False)
class ByType:
    """Marks a field as one of several sections, chosen by its `type` key.

    Unlike a pydantic union, it builds the validator of the chosen section only.
    """

    sections: Mapping[str, type[BaseModel]]

    def validate(self, value: Any) -> BaseModel:
        if isinstance(value, BaseModel) and isinstance(value, tuple(self.sections.values())):
            return value
        value = {"type": value} if isinstance(value, str) else value
        choices = f"choose one of {', '.join(self.sections)}"
        if not isinstance(value, Mapping) or value.get("type") is None:
            raise KeyProblem("type", f"is missing; {choices}")
        name = match_name(str(value["type"]), self.sections)
        if name is None:
            hint = did_you_mean(str(value["type"]), self.sections) or choices
            raise KeyProblem("type", f'"{value["type"]}" is unknown; {hint}')
        return self.sections[name].model_validate({**value, "type": name})

    def __get_pydantic_core_schema__(self, *_: Any) -> CoreSchema:
        def dump(section: BaseModel, info: Any) -> Any:
            flags = ("mode", "by_alias", "exclude_unset", "exclude_defaults", "exclude_none")
            options = {flag: getattr(info, flag) for flag in (*flags, "include", "exclude")}
            return section.model_dump(**options)

        serializer = core_schema.plain_serializer_function_ser_schema(dump, info_arg=True)
        return core_schema.no_info_plain_validator_function(self.validate, serialization=serializer)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return {"type": "object"}


@dataclass(frozen=True)
class Shape:
    """The forms that a value may take.

    Attributes
    ----------
    sections
        The models that a mapping may be, by their `type` where there is a choice.
    entry, item
        The shape of a value in a mapping with free keys, and of an item in a list.
    entry_names
        The keys of such a mapping, if only some are allowed.
    length
        That of a list of fixed length.
    choices, scalars
        Literal values, and the remaining types.
    """

    sections: dict[str, type[BaseModel]]
    entry: "Shape | None" = None
    entry_names: tuple[str, ...] = ()
    item: "Shape | None" = None
    length: int | None = None
    choices: tuple[Any, ...] = ()
    scalars: tuple[Any, ...] = ()
    unit: str | None = None

    @property
    def is_free(self) -> bool:
        """Whether the schema says nothing about the value."""
        return Any in self.scalars

    def section(self, values: Mapping[str, Any]) -> type[BaseModel] | None:
        """Return the model for a mapping, or None if its `type` does not name one."""
        if len(self.sections) == 1:
            return next(iter(self.sections.values()))
        return self.sections.get(match_name(str(values.get("type")), self.sections) or "")

    def choose(self, value: Any, text: str | None) -> Any:
        """Return the spelling that the schema has for a scalar, or the scalar as it is."""
        if isinstance(value, bool) and bool not in self.scalars:
            # Other YAML tools rewrite off as false.
            word = "on" if value else "off"
            value = word if word in self.choices else text or str(value).lower()
        if isinstance(value, str):
            if not self.choices:
                return value
            spellings = {fold(str(choice)).replace("z", "s"): choice for choice in self.choices}
            return spellings.get(fold(value).replace("z", "s"), value)
        wants_text = str in self.scalars and not {int, float, bool} & set(self.scalars)
        return text or str(value) if wants_text and isinstance(value, int | float) else value


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        marker = next((each for each in arguments if isinstance(each, ByType)), None)
        yield from marker.sections.values() if marker else _alternatives(arguments[0])
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _alternatives(argument)
    else:
        yield Any if annotation is JsonValue else annotation


def shape_of(annotation: Any) -> Shape:
    """Return the shape of a type annotation."""
    found: dict[str, Any] = {"sections": {}, "choices": (), "scalars": ()}
    for each in _alternatives(annotation):
        origin, arguments = get_origin(each) or each, get_args(each) or (Any, ...)
        if isinstance(origin, type) and issubclass(origin, BaseModel):
            tag = origin.model_fields.get("type")
            names = get_args(tag.annotation) if tag else ()
            found["sections"][names[0] if len(names) == 1 else origin.__name__] = origin
        elif origin in (dict, Mapping):
            found["entry"] = shape_of(Any if arguments[-1] is ... else arguments[-1])
            found["entry_names"] = tuple(map(str, shape_of(arguments[0]).choices))
        elif origin in (tuple, list):
            found["item"] = shape_of(arguments[0])
            is_fixed = origin is tuple and arguments[-1] is not ...
            found["length"] = len(arguments) if is_fixed else None
        elif origin is Literal:
            found["choices"] += arguments
        else:
            found["scalars"] += (each,)
    return Shape(**found, unit=unit_of(annotation))


@dataclass(frozen=True)
class Key:
    """A key of a section. `attribute` differs from its name in files where that is `class`."""

    attribute: str
    field: FieldInfo
    shape: Shape

    @property
    def default(self) -> Any:
        """The value when the key is left out; None if it is required."""
        return (
            None if self.field.is_required() else self.field.get_default(call_default_factory=True)
        )

    @property
    def keeps_null(self) -> bool:
        """Whether null is a value of its own here, rather than a way back to the default."""
        return NoneType in self.shape.scalars and self.default is not None


@cache
def keys_of(section: type[BaseModel]) -> dict[str, Key]:
    """Return the keys of a section by their names in files."""
    if not section.__pydantic_fields_complete__:
        section.model_rebuild()
    return {
        field.alias or name: Key(name, field, shape_of(field.rebuild_annotation()))
        for name, field in section.model_fields.items()
    }


def given_values(section: BaseModel) -> dict[str, Any]:
    """Return the keys that were given to a section, and its `type`, with their values."""
    given = section.model_fields_set
    return {
        name: getattr(section, key.attribute)
        for name, key in keys_of(type(section)).items()
        if key.attribute in given or name == "type"
    }
