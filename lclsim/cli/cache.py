"""Show the cache of compiled plants and controllers, or prune it."""

import argparse

from lclsim.cli._options import add_json
from lclsim.cli._terminal import print_json
from lclsim.errors import InputError

_USUAL_DAYS = 30.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--prune",
        type=float,
        nargs="?",
        const=_USUAL_DAYS,
        metavar="DAYS",
        help=f"delete what has not been used for so many days; {_USUAL_DAYS:g} by default",
    )
    add_json(parser)


def execute(args: argparse.Namespace) -> int:
    from fmu_build import cache_folder
    from fmu_build.pruning import entries, prune

    if args.prune is not None and not args.prune >= 0:
        raise InputError(f"--prune: {args.prune:g} is not a number of days; give 0 or more")
    removed = [] if args.prune is None else prune(args.prune * 86400)
    figures = {
        name: {"entries": len(group), "bytes": sum(entry.size for entry in group)}
        for name, group in (("kept", entries()), ("removed", removed))
    }
    if args.json:
        print_json({"folder": str(cache_folder())} | figures)
        return 0
    kept, gone = (_in_words(each["entries"], each["bytes"]) for each in figures.values())
    print(f"{cache_folder()} holds {kept}" + ("" if args.prune is None else f"; removed {gone}"))
    return 0


def _in_words(count: int, size: int) -> str:
    return f"{count} {'entry' if count == 1 else 'entries'}, {size / 1e6:.1f} MB"
