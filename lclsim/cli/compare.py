"""Run several controllers through one battery of conditions, and rank them.

All switch at the same frequency and get the same tuning. A controller that fails in a condition
is a cell of the table, and does not change the exit status.
"""

import argparse
from functools import partial
from pathlib import Path

from lclsim.cli import _options, _study
from lclsim.cli._terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "controllers",
        nargs="*",
        metavar="CONTROLLER",
        help="a built-in type, a scenario file or FILE.py:CLASS; by default all grid followers",
    )
    parser.add_argument(
        "--plant", type=Path, metavar="FILE", help="compare on the plant of this scenario"
    )
    _options.add_set(parser)
    parser.add_argument(
        "--battery", type=Path, metavar="DIR", help="conditions in place of scenarios/benchmark"
    )
    parser.add_argument(
        "--switching-frequency",
        type=_options.quantity_option("Hz"),
        metavar="F",
        help="by default the plant's carrier frequency, or else the battery's",
    )
    parser.add_argument(
        "--budget", type=int, metavar="N", help="settings to try for each; 0 for no tuning"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="of the tuning")
    parser.add_argument(
        "--draws",
        type=int,
        metavar="N",
        help="combined corners to draw, with a third as many sags and banks; 0 for none",
    )
    parser.add_argument("--draw-seed", type=int, metavar="N", help="of those conditions")
    _options.add_jobs(parser)
    _options.add_time_limit(parser)
    _study.add_options(parser, "the tables, the tuned scenarios and report.html")


def execute(args: argparse.Namespace) -> int:
    from lclsim.studies.comparison import compare
    from lclsim.studies.comparison.battery import plant_file

    args.file = args.plant or plant_file(args.battery)
    plant = _options.load(args)
    controllers = [
        name.strip()
        for text in args.controllers
        for name in ([text] if Path(text).is_file() else text.split(","))
        if name.strip()
    ]
    study = partial(
        compare,
        controllers,
        plant=plant,
        battery=args.battery,
        switching_frequency=args.switching_frequency,
        budget=args.budget,
        seed=args.seed,
        draws=args.draws,
        draw_seed=args.draw_seed,
        jobs=args.jobs,
        time_limit=args.time_limit,
    )
    comparison = _study.carry_out(args, "Comparing", study)
    warn(comparison.warnings)
    _study.show(args, comparison)
    _study.tell_folder(args.out)
    return 0
