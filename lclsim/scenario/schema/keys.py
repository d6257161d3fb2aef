"""Following a dotted key, as someone typed it, through the schema."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.scenario.schema.shapes import Key, Shape, given_values, keys_of, shape_of

__all__ = [
    "FREE",
    "Found",
    "Step",
    "UnknownKey",
    "find_key",
    "is_list_access",
    "join",
    "opened",
    "split",
    "step_into",
]

FREE = shape_of(Any)


class UnknownKey(KeyProblem):
    """A key that the schema does not have. `meant` is the full key that was suggested."""

    meant = ""


class Step(NamedTuple):
    """One level down: the schema's name or the index, and the parts of the key that remain."""

    name: Any
    shape: Shape
    rest: Sequence[str]
    key: Key | None = None


class Found(NamedTuple):
    """A dotted key in the schema's spelling, with its value or default, and its SI unit."""

    key: str
    value: Any
    unit: str | None
    description: str


def join(*parts: object) -> str:
    """Return a dotted key."""
    return ".".join([str(part) for part in parts if part != ""])


def split(key: str) -> list[str]:
    """Return the parts of a dotted key."""
    return [part.strip() for part in key.split(".")]


def opened(value: Any, shape: Shape, as_list: bool = False) -> Any:
    """Return a new dict or list with the content of a value, whatever form that has."""
    if type(value) is dict:
        return value.copy()
    if isinstance(value, list | tuple):
        return list(value)
    if value is None or isinstance(value, Mapping):
        return [] if as_list and value is None else dict(value or {})
    if as_list:
        return [value] * (shape.length or 1)
    if len(shape.sections) > 1 and isinstance(value, str):
        return {"type": value}
    if not isinstance(value, BaseModel) and len(shape.sections) == 1:
        with suppress(ValidationError):  # a short form, such as `distortion: en50160`
            value = next(iter(shape.sections.values())).model_validate(value)
    return given_values(value) if isinstance(value, BaseModel) else {}


def _all_keys(shape: Shape, prefix: str, depth: int) -> Iterator[str]:
    for section in shape.sections.values() if depth else ():
        for name, key in keys_of(section).items():
            yield join(prefix, name)
            yield from _all_keys(key.shape, join(prefix, name), depth - 1)


def _unknown(root: Shape, shape: Shape, section: type[BaseModel], at: str, name: str) -> UnknownKey:
    known = keys_of(section)
    owners = [kind for kind, each in shape.sections.items() if match_name(name, keys_of(each))]
    elsewhere = {key for key in _all_keys(root, "", 3) if match_name(name, [split(key)[-1]])}
    nearest = [key for key in elsewhere if key.count(".") == min(k.count(".") for k in elsewhere)]
    close = did_you_mean(name, known)
    listing = f"the keys here are {', '.join(known)}"
    if ":" in name or "=" in name:
        hint = 'write "key: value", with a space after the colon'
    elif owners:
        kind = next(kind for kind, each in shape.sections.items() if each is section)
        hint = f"it is a setting of {', '.join(owners)}, not of {kind}; {close or listing}"
    elif len(nearest) == 1:
        hint = f'did you mean "{nearest[0]}"?'
    else:
        hint = close or listing
    problem = UnknownKey(join(at, name), f"unknown key; {hint}")
    problem.meant = join(at, close.split('"')[1]) if close else ""
    return problem


def _index(items: list[Any], shape: Shape, at: str, part: str) -> int:
    if shape.length == 3 and part.lower() in ("a", "b", "c"):
        return "abc".index(part.lower())
    last = shape.length - 1 if shape.length else len(items)
    if not (part.isdecimal() and len(part) < 9 and int(part) <= last):
        raise KeyProblem(
            join(at, part),
            f"{at} is a list of {len(items)}; name an item by its number, from 0"
            + ("" if shape.length else f", or add one as {join(at, len(items))}"),
        )
    return int(part)


def _entry(entries: Mapping[Any, Any], shape: Shape, parts: Sequence[str]) -> Step:
    """Step into a mapping whose own keys may hold dots, such as `expect` or an event's `set`."""
    entry = shape.entry or FREE
    names = {str(name): name for name in entries}
    for length in range(len(parts), 0, -1):
        name = ".".join(parts[:length])
        # Only among structured entries: a user's model or class may have both `L` and `l`.
        found = match_name(name, names) if entry.sections else name
        if found in names:
            return Step(names[found], entry, parts[length:])
    inner = [name for section in entry.sections.values() for name in keys_of(section)]
    length = len(parts) - (len(parts) > 1 and match_name(parts[-1], inner) is not None)
    name = ".".join(parts[:length])
    return Step(match_name(name, shape.entry_names) or name, entry, parts[length:])


def step_into(root: Shape, shape: Shape, content: Any, at: str, parts: Sequence[str]) -> Step:
    """Follow `parts` one level into the opened `content` of the key `at`, or raise KeyProblem."""
    if isinstance(content, list):
        return Step(_index(content, shape, at, parts[0]), shape.item or FREE, parts[1:])
    if shape.entry or shape.is_free:
        return _entry(content, shape, parts)
    if not shape.sections:
        raise KeyProblem(join(at, parts[0]), f"{at} is a single value, with no keys below it")
    section = shape.section(content)
    if section is None:  # the missing or unknown type is reported by validation
        return Step(match_name(parts[0], ["type"]) or parts[0], FREE, parts[1:])
    keys = keys_of(section)
    name = match_name(parts[0], keys)
    if name is None:
        raise _unknown(root, shape, section, at, parts[0])
    key = keys[name]
    return Step(name, key.shape, parts[1:], key)


def is_list_access(shape: Shape, part: str) -> bool:
    """Tell whether the next part of a key is to be read as an index."""
    return shape.item is not None and (part.isdecimal() or not (shape.sections or shape.entry))


def find_key(section: type[BaseModel], values: Any, key: str) -> Found:
    """Look up a dotted key in a section or its raw values, or raise KeyProblem."""
    shape = root = shape_of(section)
    at, description = "", ""
    parts: Sequence[str] = split(key)
    while parts:
        content = opened(values, shape, is_list_access(shape, parts[0]))
        step = step_into(root, shape, content, at, parts)
        if isinstance(content, list):
            values = content[step.name] if step.name < len(content) else None
        elif step.key and isinstance(values, BaseModel):
            values = getattr(values, step.key.attribute)
        else:
            values = content.get(step.name, step.key.default if step.key else None)
        description = (step.key.field.description or "") if step.key else description
        at, shape, parts = join(at, step.name), step.shape, step.rest
    return Found(at, values, shape.unit, description)
