"""Write the Modelica library with the binaries of its controller blocks."""

import argparse
from pathlib import Path

from lclsim.cli import _options
from lclsim.cli._terminal import stdout_to_stderr, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="scenario with your own controller, which becomes one more block",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder to put GridConverter into"
    )
    _options.add_platform(parser)


def execute(args: argparse.Namespace) -> int:
    from lclsim.export.modelica import write_library

    with stdout_to_stderr():
        package = write_library(args.out, args.files, platforms=args.platform, on_build=tell)
    print(f"Wrote the library; open {package} in your Modelica tool")
    return 0
