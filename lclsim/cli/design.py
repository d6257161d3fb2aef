"""Review the filter and the controller: resonance, gains, poles, margins, weakest grid."""

import argparse

from lclsim.cli import _options
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    _options.add_json(parser)
    _options.add_out(parser, "design.json and report.html")
    _options.add_also(parser, "png, svg, pdf")
    _options.add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)
    formats = _options.extra_formats(args)

    from lclsim.design import review_design

    with stdout_to_stderr(), progress_bar("Simulating") as progress:
        review = review_design(
            scenario,
            out=args.out,
            also=formats,
            compiler=args.compiler,
            progress=progress,
            on_build=tell,
        )
    if args.json:
        print_json(review.to_json())
    else:
        print(review)
    if args.out:
        tell(f"Results are in {args.out}; open {args.out / 'report.html'}")
    return 0
