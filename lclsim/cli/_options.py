"""Options that several commands share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from lclsim.cli._terminal import warn
from lclsim.errors import InputError

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = [
    "add_also",
    "add_compiler",
    "add_jobs",
    "add_json",
    "add_out",
    "add_platform",
    "add_scenario",
    "add_set",
    "add_time_limit",
    "extra_formats",
    "load",
    "quantity_option",
]


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """Add FILE and ``--set``, which `load` reads."""
    parser.add_argument("file", type=Path, metavar="FILE", help="scenario file")
    add_set(parser)


def add_set(parser: argparse.ArgumentParser) -> None:
    """Add ``--set``."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a value, such as grid.inductance=2mH; may be repeated",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add ``--json``."""
    parser.add_argument("--json", action="store_true", help="print one JSON object and no more")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """Add ``--jobs N``, which is None unless given."""

    def count(text: str) -> int:
        if not (text.isdecimal() and int(text) >= 1):
            raise argparse.ArgumentTypeError(f'"{text}" is no number of processes; give 1 or more')
        return int(text)

    parser.add_argument(
        "--jobs", type=count, metavar="N", help="runs at a time; by default one for each core"
    )


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    """Add ``--time-limit T``, in s, which is None unless given."""
    parser.add_argument(
        "--time-limit",
        type=quantity_option("s"),
        metavar="T",
        help="wall time after which one run is stopped; by default a minute without advancing",
    )


def add_out(parser: argparse.ArgumentParser, content: str, required: bool = False) -> None:
    """Add ``--out DIR``, whose help says that `content` is written there."""
    parser.add_argument(
        "--out", type=Path, metavar="DIR", required=required, help=f"folder for {content}"
    )


def add_also(
    parser: argparse.ArgumentParser, formats: str = "mat, comtrade, png, svg, pdf"
) -> None:
    """Add ``--also FORMATS``, which `extra_formats` reads."""
    parser.add_argument("--also", default="", metavar="FORMATS", help=f"with --out: {formats}")


def extra_formats(args: argparse.Namespace) -> set[str]:
    """Return the formats of ``--also``, or refuse them before any long work."""
    if not args.also:
        return set()
    if not args.out:
        raise InputError("--also needs a folder to write to; add --out DIR")
    from lclsim.results.folder import check_formats

    return check_formats(args.also)


def add_compiler(parser: argparse.ArgumentParser) -> None:
    """Add ``--compiler``."""
    parser.add_argument(
        "--compiler",
        type=str.lower,
        choices=("auto", "builtin", "openmodelica"),
        default="auto",
        help="Modelica compiler; auto takes OpenModelica only for what the built-in one refuses",
    )


def add_platform(parser: argparse.ArgumentParser) -> None:
    """Add ``--platform``, which gives a list of names."""
    parser.add_argument(
        "--platform",
        action="extend",
        type=lambda names: names.split(","),
        default=[],
        metavar="NAME",
        help="add a binary for linux, windows, macos or a name such as aarch64-linux; may be "
        "repeated; needs the ziglang package",
    )


def quantity_option(unit: str) -> Callable[[str], float]:
    """Return an argparse `type` for a value that may carry a unit."""

    def parse(text: str) -> float:
        from pycontrollers.units import parse_quantity

        try:
            return parse_quantity(text, unit)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def load(args: argparse.Namespace) -> "Scenario":
    """Load the command's scenario and warn of likely slips, before any long work.

    From then on a `KeyProblem` that ends the command is shown with its file and line.
    """
    from lclsim.scenario import load_scenario

    scenario = args.loaded_scenario = load_scenario(args.file, args.set)
    warn(scenario.warnings())
    return scenario
