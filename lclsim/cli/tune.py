"""Search for the controller settings with the best worst case over some grids.

The options take the place of the same keys in the file's `tune` section. The exit status is 1 if
no setting meets the constraints.
"""

import argparse
from functools import partial

from lclsim.cli import _options, _study
from lclsim.cli._terminal import tell, warn

_REPEATED = {
    "--vary": (
        "KEY[=VALUES]",
        "a setting to search: over LOW..HIGH[:log], among choices A,B, or around its value",
    ),
    "--constraint": ("BOUND", 'such as "switching_frequency_hz<=7.3kHz", in quotes'),
    "--grid": ("KEY=VALUE,...", "a grid to search on, such as grid.inductance=2mH"),
    "--held-out": ("KEY=VALUE,...", "a grid for the report alone"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--minimise", "--minimize", metavar="METRIC", help="by default thd_percent")
    aim.add_argument("--maximise", "--maximize", metavar="METRIC", help="a metric to raise instead")
    for option, (metavar, text) in _REPEATED.items():
        parser.add_argument(
            option, action="append", default=[], metavar=metavar, help=f"{text}; may be repeated"
        )
    parser.add_argument("--budget", type=int, metavar="N", help="settings to try; by default 120")
    parser.add_argument("--seed", type=int, metavar="N", help="of the search; by default 0")
    _options.add_jobs(parser)
    _options.add_time_limit(parser)
    _study.add_options(parser, "tuned.yaml, tuning.json, trials.csv and report.html")


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.studies.tuning import tune
    from lclsim.studies.tuning.options import with_options

    others = {
        key: getattr(args, key) for key in ("minimise", "maximise", "budget", "seed", "time_limit")
    }
    scenario = with_options(scenario, args.vary, args.constraint, args.grid, args.held_out, others)
    tuning = _study.carry_out(args, "Tuning", partial(tune, scenario, jobs=args.jobs))
    told = scenario.warnings()
    warn(warning for warning in tuning.warnings if warning not in told)
    _study.show(args, tuning)
    if args.out:
        tell(f"The tuned scenario is {args.out / 'tuned.yaml'}; open {args.out / 'report.html'}")
    else:
        tell("Add --out DIR to write the tuned scenario and a report.")
    return 0 if tuning.feasible else 1
