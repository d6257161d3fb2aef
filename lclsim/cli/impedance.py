"""Measure the converter's output impedance, and its margin against the grid."""

import argparse

from lclsim.cli import _options
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _options.add_json(parser)
    _options.add_out(parser, "impedance.json, its CSV tables and report.html")
    _options.add_also(parser, "png, svg, pdf")
    _options.add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)
    formats = _options.extra_formats(args)

    from lclsim.impedance import scan_impedance

    with stdout_to_stderr(), progress_bar("Scanning") as progress:
        scan = scan_impedance(
            scenario,
            out=args.out,
            also=formats,
            compiler=args.compiler,
            progress=progress,
            on_build=tell,
        )
    if args.json:
        print_json(scan.to_json())
    else:
        print(scan)
    if args.out:
        tell(f"Results are in {args.out}; open {args.out / 'report.html'}")
    return 0 if scan.curves else 1
