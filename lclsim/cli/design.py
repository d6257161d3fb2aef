"""Review the filter and the controller: resonance, gains, poles, margins, weakest grid."""

import argparse
from functools import partial

from lclsim.cli import _options, _study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _study.add_options(parser, "design.json and report.html")


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)

    from lclsim.studies.design import review_design

    review = _study.carry_out(args, "Simulating", partial(review_design, scenario))
    _study.show(args, review)
    _study.tell_folder(args.out)
    return 0
