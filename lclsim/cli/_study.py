"""What the commands share that simulate, print a result and can write a report."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeVar

from lclsim.cli import _options
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell

__all__ = ["add_options", "carry_out", "show", "tell_folder"]

R = TypeVar("R")


class _Printable(Protocol):
    def to_json(self) -> dict[str, Any]: ...


def add_options(
    parser: argparse.ArgumentParser, files: str, formats: str = "png, svg, pdf"
) -> None:
    """Add the options that `carry_out` and `show` read; ``--out`` is a folder for `files`."""
    _options.add_json(parser)
    _options.add_out(parser, files)
    _options.add_also(parser, formats)
    _options.add_compiler(parser)


def carry_out(args: argparse.Namespace, label: str, study: Callable[..., R]) -> R:
    """Call `study` with the keywords of `lclsim.run`, under a progress bar."""
    formats = _options.extra_formats(args)
    with stdout_to_stderr(), progress_bar(label) as progress:
        return study(
            out=args.out, also=formats, compiler=args.compiler, progress=progress, on_build=tell
        )


def show(args: argparse.Namespace, result: _Printable) -> None:
    """Print a result as JSON or as text."""
    if args.json:
        print_json(result.to_json())
    else:
        print(result)


def tell_folder(out: Path | None) -> None:
    """Say where the results are, if they were written."""
    if out:
        tell(f"Results are in {out}; open {out / 'report.html'}")
