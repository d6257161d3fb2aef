"""Measure the converter's output impedance, and its margin against the grid."""

import argparse
from functools import partial

from lclsim.cli import _options, _study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _study.add_options(parser, "impedance.json, its CSV tables and report.html")


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.studies.impedance import scan_impedance

    scan = _study.carry_out(args, "Scanning", partial(scan_impedance, scenario))
    _study.show(args, scan)
    _study.tell_folder(args.out)
    return 0 if scan.curves else 1
