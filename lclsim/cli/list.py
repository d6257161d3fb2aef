"""Show the controllers, their settings, the shipped scenarios and the grid codes."""

import argparse
from typing import Any

from lclsim.cli._options import add_json
from lclsim.cli._terminal import print_json, print_table
from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, match_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "topic",
        nargs="?",
        metavar="TOPIC",
        help="controllers (with all settings), a controller's type, codes, or a group of scenarios",
    )
    add_json(parser)


def _controllers(names: list[str]) -> dict[str, Any]:
    from lclsim.scenario.manual import rows_of, summary_of
    from lclsim.scenario.schema.sections import CONTROLLER_TYPES

    return {
        name: {
            "summary": summary_of(CONTROLLER_TYPES[name]),
            "settings": [r._asdict() for r in rows_of(CONTROLLER_TYPES[name]) if r.key != "type"],
        }
        for name in names
    }


def _scenarios(groups: list[str]) -> dict[str, str]:
    from lclsim.scenario.loading import title_of
    from lclsim.scenario.shipped import shipped_scenarios

    files = shipped_scenarios().items()
    return {name: title_of(path) for name, path in files if name.partition("/")[0] in groups}


def _list_codes(as_json: bool) -> None:
    from lclsim.studies.comply.reading import load_code, shipped_codes

    codes = {
        name: {"title": load_code(path).title, "file": str(path)}
        for name, path in shipped_codes().items()
    }
    if as_json:
        print_json({"codes": codes})
        return
    print("Grid codes for `lclsim comply --code`; copy a file to change its limits")
    for name, code in codes.items():
        print(f"  {name}: {code['title']}\n    {code['file']}")


def _print_overview(controllers: dict[str, Any]) -> None:
    from pycontrollers.controllers import BUILT_IN, ControllerSettings

    shared = [key for key in ControllerSettings.model_fields if key != "type"]
    rows = []
    for name, controller in controllers.items():
        keys = [row["key"] for row in controller["settings"] if "." not in row["key"]]
        own = [key for key in keys if not (name in BUILT_IN and key in shared)]
        rows += [(name, controller["summary"]), ("", f"Settings: {', '.join(own)}")]
    rows.append(("(all built-in)", f"Settings: {', '.join(shared)}"))
    print("Controllers and their settings; `lclsim list TYPE` explains them")
    print_table(rows)
    print()


def _print_settings(controllers: dict[str, Any]) -> None:
    for name, controller in controllers.items():
        print(f"{name}: {controller['summary']}")
        print_table(
            [("key", "default", "meaning")]
            + [
                (row["key"], row["default"], f"{row['meaning']} [{row['takes']}]")
                for row in controller["settings"]
            ]
        )
        print()


def execute(args: argparse.Namespace) -> int:
    from lclsim.scenario.schema.sections import CONTROLLER_TYPES
    from lclsim.scenario.shipped import shipped_scenarios

    groups = sorted({name.partition("/")[0] for name in shipped_scenarios()})
    topics = ["controllers", "codes", *groups, *CONTROLLER_TYPES]
    topic = args.topic and match_name(args.topic, topics)
    if args.topic and not topic:
        hint = did_you_mean(args.topic, topics) or f"choose from {', '.join(topics)}"
        raise InputError(f'lclsim list: "{args.topic}" is unknown; {hint}')
    if topic == "codes":
        _list_codes(args.json)
        return 0
    types = [name for name in CONTROLLER_TYPES if not topic or topic in ("controllers", name)]
    controllers = _controllers(types)
    scenarios = _scenarios([topic] if topic else groups if args.json else ["examples"])
    if args.json:
        print_json({"controllers": controllers, "scenarios": scenarios})
        return 0
    (_print_settings if topic else _print_overview)(controllers)
    if scenarios:
        print("Scenarios; `lclsim init --example NAME` copies one")
        print_table([(name.removeprefix("examples/"), title) for name, title in scenarios.items()])
    if not topic and (others := [f"`lclsim list {g}`" for g in groups if g != "examples"]):
        print(f"\nMore scenarios: {', '.join(others)}")
    if not topic:
        print("Grid codes for `lclsim comply`: `lclsim list codes`")
    return 0
