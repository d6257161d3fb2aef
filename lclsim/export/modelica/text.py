"""Writes controller blocks as Modelica."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import takewhile
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fmu_build.export.control import Value
from fmu_build.omc import modelica_string
from lclsim.errors import KeyProblem
from lclsim.export.modelica.blocks import Block, capitalised
from lclsim.export.modelica.connectors import optional_connectors, unit_attribute
from pycontrollers.controllers import Nominal
from pycontrollers.master.probes import PROBE_PREFIX

__all__ = ["check_names", "write_blocks"]

_SHARED = "PartialBuiltIn"
_FIRST, _LAST = ["Examples", "PWM"], [_SHARED, "PartialController", "Types", "derived"]
_IN_EVERY_BLOCK = ("sample_time", "delay")
# No default suits them, and a wrong one would go unnoticed.
_REQUIRED = ("L1", "C", "L2", "grid_voltage", "grid_frequency", "dc_voltage")
_NAMEPLATE = {field.name for field in fields(Nominal)} - {"delay", "carrier_frequency"}
_RELATIONS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_NOT_A_NAME = re.compile(
    # Modelica's keywords, and the names that a block uses itself.
    "algorithm|and|annotation|block|break|class|connect|connector|constant|constrainedby|der|"
    "discrete|each|else|elseif|elsewhen|encapsulated|end|enumeration|equation|expandable|extends|"
    "external|false|final|flow|for|function|if|import|impure|in|initial|inner|input|loop|model|not|"
    "operator|or|outer|output|package|parameter|partial|protected|public|pure|record|redeclare|"
    "replaceable|return|stream|then|true|type|when|while|within|Real|Integer|Boolean|String|time|"
    "pre|sample|cat|assert|derived|Kernel|kernel|step|legs|breaker|i_grid|i_conv|v_cap|v_pcc|v_dc|"
    "i_ref|active|reactive|activeForm|reactiveForm|breaker_closed|sensesBreaker|startsClosed|"
    "command|succeeded|signals|wanted|closed|Types|Transforms|Interfaces|Units|.*[^A-Za-z0-9_].*"
)


def check_names(block: Block, others: Sequence[Block]) -> None:
    """Refuse a user's block if Modelica could not take its name or that of a setting."""
    # Some file systems ignore the case of letters.
    taken = [*_FIRST, *_LAST, "package", *(other.name for other in others)]
    if block.name.lower() in map(str.lower, taken) or _NOT_A_NAME.fullmatch(block.name):
        key, what = ("class", "class") if block.recipe else ("source", "file")
        raise KeyProblem(
            f"controller.{key}",
            f"GridConverter.Controllers already uses the name {block.name}; rename your {what}",
        )
    connectors = optional_connectors()
    used = {
        n for c in connectors["inputs"] + connectors["outputs"] for n in (c.name, c.switch, c.inner)
    }
    used |= {"probeValues", *(PROBE_PREFIX + probe.name for probe in block.probes)}
    for setting in block.settings:
        if _NOT_A_NAME.fullmatch(setting.name) or setting.name in used:
            raise KeyProblem(
                "controller.settings",
                f"a Modelica block cannot have a parameter called {setting.name}; rename it",
            )


def write_blocks(folder: Path, built_in: Sequence[Block], own: Sequence[Block] = ()) -> None:
    """Write the generated classes of the package `GridConverter.Controllers` into its folder."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"quoted": modelica_string, "wrapped": _wrapped, "unit": unit_attribute}
    templates.globals |= {"probe_prefix": PROBE_PREFIX, **optional_connectors()}
    shared = _shared_settings(built_in)
    files = {
        "PartialController.mo": templates.get_template("base.mo.jinja").render(),
        f"{_SHARED}.mo": templates.get_template("shared.mo.jinja").render(
            declarations=[line for value in shared for line in _declare(value, is_shared=True)],
            checks=list(_bound_checks(shared)),
        ),
        "package.order": "\n".join([*_FIRST, *(b.name for b in [*built_in, *own]), *_LAST, ""]),
    }
    for block in [*built_in, *own]:
        inherited = shared if block in built_in else []
        added = [v for v in block.settings[len(inherited) :] if v.name not in _IN_EVERY_BLOCK]
        files[f"{block.name}.mo"] = templates.get_template("block.mo.jinja").render(
            block=block,
            probe_count=max(len(block.probes), 1),
            base=_SHARED if inherited else "PartialController",
            modifiers=", ".join(_modifiers(block, inherited)),
            declarations=[line for value in added for line in _declare(value)],
            arguments=", ".join(map(_as_real, block.settings)) or "0",
            checks=[*_bound_checks(added), *_filter_checks(block), *_reference_checks(block)],
            notices=list(_notices(block)),
        )
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def _shared_settings(blocks: Sequence[Block]) -> list[Value]:
    """Return the leading settings that all have, with the defaults that most have."""
    columns = zip(*(block.settings for block in blocks), strict=False)
    same = takewhile(lambda column: len({value.name for value in column}) == 1, columns)
    return [
        max(column, key=lambda v: [*map(_default, column)].count(_default(v))) for column in same
    ]


def _modifiers(block: Block, inherited: Sequence[Value]) -> Iterator[str]:
    yield f"sample_time = {block.sample_time!r}"
    if block.delay != 1:
        yield f"delay = {block.delay}"
    yield f"final modulated = {str(block.modulated).lower()}"
    for value, usual in zip(block.settings, inherited, strict=False):
        if value.name not in _IN_EVERY_BLOCK and _default(value) != _default(usual):
            yield f"{_name(value)} = {_default(value)}"


def _is_flag(value: Value) -> bool:
    return value.choices == ("false", "true")


def _type(value: Value) -> str:
    if value.choices:
        return "Boolean" if _is_flag(value) else f"{capitalised(value.name)}Choice"
    return "Integer" if value.whole and not value.optional else "Real"


def _default(value: Value) -> str:
    if value.choices:
        word = value.choices[int(value.start)]
        return word if _is_flag(value) else f"{_type(value)}.{capitalised(word)}"
    if math.isnan(value.start):
        return "derived"
    return repr(int(value.start) if _type(value) == "Integer" else value.start)


def _as_real(value: Value) -> str:
    if _is_flag(value):
        return f"if {_name(value)} then 1 else 0"
    return f"Integer({_name(value)}) - 1" if value.choices else _name(value)


def _name(value: Value) -> str:
    """Quote a built-in setting that is one of Modelica's keywords, as `connect` is."""
    return f"'{value.name}'" if _NOT_A_NAME.fullmatch(value.name) else value.name


def _declare(value: Value, is_shared: bool = False) -> Iterator[str]:
    if value.name in _IN_EVERY_BLOCK:
        return
    if value.choices and not _is_flag(value):
        words = ", ".join(map(capitalised, value.choices))
        yield f'type {_type(value)} = enumeration({words}) "Values of {value.name}";'
    attributes = f'(unit = "{value.unit}")' if value.unit else ""
    default = "" if is_shared and value.name in _REQUIRED else f" = {_default(value)}"
    group = "Nameplate" if value.name in _NAMEPLATE else "Shared settings" * is_shared
    dialog = f'\n    annotation(Dialog(group = "{group}"))' if group else ""
    head = f"parameter {_type(value)} {_name(value)}{attributes}{default}"
    text = modelica_string(value.description)
    gap = " " if len(head) + len(text) < 96 else "\n    "
    yield f"{head}{gap}{text}{dialog};"


def _bound_checks(values: Sequence[Value]) -> Iterator[tuple[str, str]]:
    """Not `min` and `max`, which exclude `derived`, and which tools only warn about."""
    for value in values:
        if value.bounds and value.name not in _IN_EVERY_BLOCK:
            parts = [f"{_RELATIONS[kind]} {bound:g}" for kind, bound in value.bounds.items()]
            condition = " and ".join(f"{_name(value)} {part}" for part in parts)
            condition += f" or {_name(value)} <= derived" * value.optional
            yield condition, f"{value.name} must be {' and '.join(parts)}"


def _filter_checks(block: Block) -> Iterator[tuple[str, str]]:
    needs = f"{block.name} needs an {' or '.join(block.filter_kinds)} filter"
    if block.filter_kinds and "L" not in block.filter_kinds:
        yield "C > 0" if "LC" in block.filter_kinds else "C > 0 and L2 > 0", needs


def _reference_checks(block: Block) -> Iterator[tuple[str, str]]:
    if block.grid_following is False:
        yield (
            "activeForm <> Types.Active.DCVoltage",
            f"{block.name} cannot regulate the DC voltage; choose another activeForm",
        )


def _notices(block: Block) -> Iterator[tuple[str, str]]:
    """Yield what a block ignores and can do without, which is only worth a warning."""
    if block.grid_following:
        unread = "use_wanted_v or use_wanted_frequency"
        yield f"not ({unread})", f"{block.name} ignores wanted_v and wanted_frequency"
    elif block.grid_following is False:
        unread = "ride_through_enabled or volt_var_enabled or frequency_watt_enabled"
        yield f"not ({unread})", f"{block.name} ignores the settings of grid support"


def _wrapped(text: str) -> str:
    return "\n    ".join(textwrap.wrap(text, 94, break_on_hyphens=False))
