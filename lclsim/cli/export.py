"""Write a scenario's plant, controller or closed loop as an FMU."""

import argparse
from pathlib import Path

from lclsim.cli import _options
from lclsim.cli._terminal import stdout_to_stderr, tell, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    parser.add_argument(
        "--part",
        type=str.lower,
        choices=("plant", "controller", "loop"),
        required=True,
        help="what to export; loop is plant, modulator and controller in one",
    )
    parser.add_argument(
        "--fmi",
        type=lambda text: text.removesuffix(".0"),
        choices=("2", "3"),
        default="2",
        help="version of the standard; 2 by default",
    )
    _options.add_platform(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="X.fmu", help="file to write"
    )


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.export import export_fmu

    with stdout_to_stderr():
        warnings = export_fmu(
            scenario,
            args.part,
            args.output,
            fmi=2 if args.fmi == "2" else 3,
            platforms=args.platform,
            on_build=tell,
        )
    warn(warnings)
    print(f"Wrote {args.output}")
    return 0
