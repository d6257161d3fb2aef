"""Run a grid code's tests on the scenario's converter and controller.

The exit status is 1 if a test fails or cannot be judged. The result is no certificate.
"""

import argparse
from functools import partial

from lclsim.cli import _options, _study
from lclsim.cli._terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    parser.add_argument(
        "--code",
        required=True,
        metavar="NAME",
        help="ieee1547, en50549, grid-forming, another of `lclsim list codes`, or a YAML file",
    )
    parser.add_argument(
        "--only", default="", metavar="TESTS", help="names or types of tests, with commas between"
    )
    parser.add_argument(
        "--keep-grid", action="store_true", help="test behind the scenario's own grid impedance"
    )
    parser.add_argument(
        "--longest-hold",
        type=_options.quantity_option("s"),
        metavar="T",
        help="cut each hold of voltage or frequency to this, and list the test as shortened",
    )
    _options.add_jobs(parser)
    _options.add_time_limit(parser)
    _study.add_options(parser, "comply.json, each test's scenario and report.html")


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.studies.comply import comply

    study = partial(
        comply,
        scenario,
        args.code,
        only=args.only.replace(",", " ").split(),
        keep_grid=args.keep_grid,
        longest_hold=args.longest_hold,
        jobs=args.jobs,
        time_limit=args.time_limit,
    )
    result = _study.carry_out(args, "Testing", study)
    warn(result.warnings)
    _study.show(args, result)
    _study.tell_folder(args.out)
    return result.exit_status
