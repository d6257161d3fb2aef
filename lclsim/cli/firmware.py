"""Write the controller as C99, prove it in the loop, and count its cost on a microcontroller."""

import argparse
from functools import partial

from lclsim.cli import _options, _study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _options.add_out(parser, "the C files, their examples and report.html", required=True)
    parser.add_argument(
        "--precision",
        type=str.lower,
        choices=("single", "double"),
        default="single",
        help="of the step; the gains are computed in double precision either way",
    )
    parser.add_argument(
        "--target",
        type=str.lower,
        action="append",
        default=[],
        metavar="NAME",
        help="cortex-m4 or cortex-m7: run it in an emulator and report its cost; may be repeated; "
        "needs the extra `firmware`",
    )
    _options.add_json(parser)
    _options.add_also(parser, "png, svg, pdf")
    _options.add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.studies.firmware import export_firmware

    targets = [name.strip() for given in args.target for name in given.split(",")]
    study = partial(export_firmware, scenario, precision=args.precision, targets=targets)
    _study.show(args, _study.carry_out(args, "Proving", study))
    _study.tell_folder(args.out)
    return 0
