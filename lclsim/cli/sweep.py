"""Run a scenario over lists, ranges or tolerances of its values.

The options take the place of the same keys in the file's `sweep` section. After an interruption,
the same command continues.
"""

import argparse
from typing import TYPE_CHECKING

from lclsim.cli import _options
from lclsim.cli._terminal import print_json, print_table, progress_bar, tell, warn
from lclsim.errors import InputError

if TYPE_CHECKING:
    from lclsim.studies.sweep.overview import Overview

_MOST_ROWS = 40
_MOST_METRICS = 4
_MOST_CAUSES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="a list such as grid.inductance=0,1mH,2mH, or a range FIRST..LAST:POINTS[:log]; "
        "repeat it for every combination of several keys",
    )
    parser.add_argument(
        "--tolerance",
        action="append",
        default=[],
        metavar="KEY=WIDTH",
        help="scatter a value at random, such as filter.C=10%%; may be repeated",
    )
    parser.add_argument("--draws", type=int, metavar="N", help="random draws; by default 100")
    parser.add_argument("--seed", type=int, metavar="N", help="chooses the draws; by default 0")
    parser.add_argument(
        "--metric", action="append", metavar="NAME", help="metric to show; may be repeated"
    )
    _options.add_jobs(parser)
    _options.add_time_limit(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    _options.add_out(parser, "results.csv and report.html", required=True)
    _options.add_also(parser, "png, svg, pdf")
    parser.add_argument(
        "--overwrite", action="store_true", help="discard the results that the folder holds"
    )
    parser.add_argument(
        "--strict",
        action="store_true",
        help="exit with 1 if any point is unstable, has no result or misses `expect`",
    )
    _options.add_json(parser)
    _options.add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    scenario = _options.load(args)
    formats = _options.extra_formats(args)
    if unfit := formats - {"png", "svg", "pdf"}:
        raise InputError(
            f"--also: a sweep keeps no waveforms for {min(unfit)}; use png, svg or pdf"
        )

    from lclsim.studies.sweep.folder import REPORT, RESULTS
    from lclsim.studies.sweep.options import with_options
    from lclsim.studies.sweep.plan import Plan
    from lclsim.studies.sweep.sweeping import Execution, run_sweep

    metrics = args.metric and [name.strip() for text in args.metric for name in text.split(",")]
    others = {
        "draws": ("--draws", args.draws),
        "seed": ("--seed", args.seed),
        "time_limit": ("--time-limit", args.time_limit),
        "metrics": ("--metric", metrics),
    }
    plan = Plan(with_options(scenario, args.vary, args.tolerance, others))
    slips = plan.warnings()
    warn(slips)
    execution = Execution(args.jobs, args.scheduler, args.compiler, tell)
    try:
        with progress_bar(f"Sweeping {len(plan)} points") as progress:
            result, overview = run_sweep(
                plan, args.out, execution, args.overwrite, progress, formats
            )
    except KeyboardInterrupt:
        again = "without --overwrite" if args.overwrite else "again"
        tell(f"The finished rows are kept; run the command {again} to continue.")
        raise
    table = result.locked.beside if result.locked else args.out / RESULTS
    if result.locked:
        warn([f"{result.locked}; close it, and run the command without --overwrite to renew it"])
    if overview.kinds["without a result"] == len(plan):
        cause = overview.first_rows[0]["cause"]
        raise InputError(f"no point has a result (see {table}); the first: {cause}")
    warn(overview.warnings.lines(told=(*scenario.warnings(), *slips)))
    if args.json:
        counts = {"points": len(plan), "reused": result.reused, "counts": result.counts}
        verdicts = {"unstable": overview.kinds["unstable"], "passed": overview.passed}
        files = {"results": str(table), "report": str(args.out / REPORT)}
        print_json({"format": 1, "status": "ok", **counts, **verdicts, **files})
    else:
        _print_summary(overview)
    if result.reused:
        tell(f"{result.reused} of the {len(plan)} rows were already there.")
    tell(f"Results are in {table}; open {args.out / REPORT}")
    is_flawless = overview.passed == len(plan) and not overview.kinds["unstable"]
    is_flawless &= not overview.kinds["tripped"] or "tripped" in plan.base.expect
    return int(args.strict and not is_flawless)


def _print_summary(overview: "Overview") -> None:
    from lclsim.studies.sweep.overview import kind_of

    plan = overview.plan
    print(f"{plan.scenario.name}: {overview.headline}")
    if len(plan) > _MOST_ROWS or plan.scatters:
        print_table(overview.spread())
    else:
        heading = [*plan.units, *list(overview.values)[:_MOST_METRICS], "outcome"]
        rows = [
            [*overview.key_cells(r), *overview.metric_cells(r)[:_MOST_METRICS], overview.state(r)]
            for r in overview.first_rows
        ]
        print_table([heading, *rows])
    lacking = [row for row in overview.troubled_rows if kind_of(row) == "without a result"]
    for row in lacking[:_MOST_CAUSES]:
        print(f"Point {row['point']}, {row['status']}: {row['cause']}")
