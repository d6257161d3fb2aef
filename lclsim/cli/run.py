"""Simulate a scenario and show its metrics."""

import argparse

from lclsim.cli._options import add_compiler, add_json, add_out, add_scenario, load
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    add_out(parser, "waveforms.csv, metrics.json, scenario.yaml and report.html")
    add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = load(args)

    from lclsim.report.terminal import summary
    from lclsim.simulation import run

    if args.out:
        from lclsim.files.atomic import check_writable_folder

        check_writable_folder(args.out)
    with stdout_to_stderr(), progress_bar("Simulating") as progress:
        result = run(
            scenario, out=args.out, compiler=args.compiler, progress=progress, on_build=tell
        )
    if args.json:
        print_json(result.to_json())
    else:
        print(summary(result))
    if args.out:
        tell(f"Results are in {args.out}; open {args.out / 'report.html'}")
    return result.exit_status
