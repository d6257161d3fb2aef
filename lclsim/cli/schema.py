"""Write the JSON Schema of scenario files, for completion in an editor."""

import argparse
from pathlib import Path

from lclsim.cli._terminal import print_json, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="file to write; by default it is printed"
    )


def execute(args: argparse.Namespace) -> int:
    import json

    from lclsim.files.atomic import write_text
    from lclsim.scenario.json_schema import scenario_schema

    if args.output is None:
        print_json(scenario_schema())
        return 0
    write_text(args.output, json.dumps(scenario_schema(), indent=2) + "\n")
    tell(f"Wrote {args.output}. To use it, begin a scenario file with this line:")
    tell(f"# yaml-language-server: $schema={args.output.absolute()}")
    return 0
