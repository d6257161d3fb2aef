"""A JSON Schema of scenario files, for completion and checking in editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from lclsim.scenario.root import Scenario
from lclsim.scenario.schema.sections import CONTROLLER_TYPES

__all__ = ["scenario_schema"]

_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


class _AsWritten(GenerateJsonSchema):
    """Describes a file rather than a finished scenario."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> dict[str, Any]:
        described = super().model_schema(schema)
        # A file may leave any key to the file that it extends, or reset it with null.
        described.pop("required", None)
        described["patternProperties"] = {r"\.": {}}
        for name, key in described.get("properties", {}).items():
            notes = {note: key.pop(note) for note in ("description", "default") if note in key}
            forms = key["anyOf"] if key.keys() == {"anyOf"} else [key]
            forms = [form for form in forms if form != {"type": "null"}] + [{"type": "null"}]
            described["properties"][name] = {"anyOf": forms, **notes}
        validators = schema["cls"].__pydantic_decorators__.model_validators.values()
        if any(validator.info.mode == "before" for validator in validators):
            described["type"] = ["object", "string", "number"]  # it has a short form
        return described

    def dict_schema(self, schema: Any) -> dict[str, Any]:
        described = super().dict_schema(schema)
        if isinstance(entry := described.get("additionalProperties"), dict):
            described["additionalProperties"] = {"anyOf": [entry, {"type": "null"}]}
        return described

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        described = super().function_before_schema(schema)
        if described.get("type") == "array" and "items" in described:
            return {"anyOf": [described, described["items"]]}  # one item may stand for the list
        return described


def _with_standard_bounds(value: Any) -> Any:
    """Pydantic leaves its own names on the bounds of an optional quantity."""
    if isinstance(value, list):
        return [_with_standard_bounds(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        _BOUNDS.get(key, key) if isinstance(inner, int | float) else key: _with_standard_bounds(
            inner
        )
        for key, inner in value.items()
    }


def scenario_schema() -> dict[str, Any]:
    """Return the schema (JSON Schema 2020-12)."""
    sections = [Scenario, *CONTROLLER_TYPES.values()]
    references, schema = models_json_schema(
        [(section, "validation") for section in sections], schema_generator=_AsWritten
    )
    root = schema["$defs"].pop("Scenario")
    types = {"enum": list(CONTROLLER_TYPES)}
    root["properties"]["controller"]["anyOf"] = [
        types,
        {
            "type": "object",
            "properties": {"type": types},
            "allOf": [
                {
                    "if": {"properties": {"type": {"const": name}}, "required": ["type"]},
                    "then": references[section, "validation"],
                }
                for name, section in CONTROLLER_TYPES.items()
            ],
        },
    ]
    heading = {"$schema": GenerateJsonSchema.schema_dialect, "title": "lclsim scenario"}
    described = {"description": (Scenario.__doc__ or "").partition("\n")[0]}
    return _with_standard_bounds(heading | root | heading | described | schema)
