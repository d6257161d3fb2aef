"""Simulate a scenario and show its metrics."""

import argparse
from pathlib import Path

from lclsim.cli import _options
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _options.add_json(parser)
    _options.add_out(parser, "waveforms.csv, metrics.json, scenario.yaml and report.html")
    _options.add_also(parser)
    _options.add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)
    formats = _options.extra_formats(args)
    if args.out:
        _spare_own_scenario(args.out)

    from lclsim.simulation import run

    with stdout_to_stderr(), progress_bar("Simulating") as progress:
        result = run(
            scenario,
            out=args.out,
            also=formats,
            compiler=args.compiler,
            progress=progress,
            on_build=tell,
        )
    if args.json:
        print_json(result.to_json())
    else:
        from lclsim.report.terminal import summary

        print(summary(result))
    if args.out:
        tell(f"Results are in {args.out}; open {args.out / 'report.html'}")
    return result.exit_status


def _spare_own_scenario(folder: Path) -> None:
    path = folder / "scenario.yaml"
    if path.exists() and not (folder / "metrics.json").exists():
        raise InputError(f"{path}: the resolved scenario would replace it; name another folder")
