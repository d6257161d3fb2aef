"""Write a commented scenario to start from, or copy a shipped one."""

import argparse
import shlex
from pathlib import Path

from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="file to write; by default study.yaml, or the name of the example",
    )
    parser.add_argument(
        "--example", metavar="NAME", help="shipped scenario to copy; `lclsim list` shows them"
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")


def execute(args: argparse.Namespace) -> int:
    from lclsim.files.atomic import replacing_files
    from lclsim.scenario.shipped import STARTER, find_shipped, with_companions

    source = find_shipped(args.example) if args.example else STARTER
    default_name = source.name if args.example else "study.yaml"
    target = args.file or Path(default_name)
    if target.is_dir():
        target /= default_name
    elif not target.suffix:
        target = target.with_suffix(".yaml")
    files = with_companions(source, target.name)
    for name, content in files.items():
        path = target.parent / name
        if path.is_file() and not args.force and path.read_bytes() != content:
            raise InputError(f"{path}: exists already; name another place, or add --force")
    with replacing_files(target.parent) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)
    print(f"Wrote {', '.join(str(target.parent / name) for name in files)}")
    print(f"Next: lclsim run {shlex.quote(str(target))}")
    return 0
