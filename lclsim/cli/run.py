"""Simulate a scenario and show its metrics."""

import argparse
from functools import partial
from pathlib import Path

from lclsim.cli import _options, _study
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    files = "waveforms.csv, metrics.json, scenario.yaml and report.html"
    _study.add_options(parser, files, "mat, comtrade, png, svg, pdf")


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)
    if args.out:
        _spare_own_scenario(args.out)

    from lclsim.simulation import run

    result = _study.carry_out(args, "Simulating", partial(run, scenario))
    _study.show(args, result)
    _study.tell_folder(args.out)
    return result.exit_status


def _spare_own_scenario(folder: Path) -> None:
    path = folder / "scenario.yaml"
    if path.exists() and not (folder / "metrics.json").exists():
        raise InputError(f"{path}: the resolved scenario would replace it; name another folder")
