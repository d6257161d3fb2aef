"""Run the papers' experiments and show published against obtained."""

import argparse
import shutil

from lclsim.cli._options import add_compiler, add_json, add_out
from lclsim.cli._study import tell_folder
from lclsim.cli._terminal import print_json, progress_bar, stdout_to_stderr, tell
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help="a paper such as guo2023, one experiment such as gupta2022/damped, or a scenario "
        "file or folder of your own; by default all five papers",
    )
    add_json(parser)
    parser.add_argument("--markdown", action="store_true", help="print the rows as Markdown tables")
    add_out(parser, "the report, and the rows as JSON and CSV")
    add_compiler(parser)


def execute(args: argparse.Namespace) -> int:
    if args.json and args.markdown:
        raise InputError("--json and --markdown exclude each other; give one of them")

    from lclsim.scenario import load_scenario
    from lclsim.studies.frame.result import Output
    from lclsim.studies.reproduce.experiments import find_experiments, run_experiment, to_document
    from lclsim.studies.reproduce.result import Reproduction
    from lclsim.studies.reproduce.rows import check_claims
    from lclsim.studies.reproduce.runs import Runs
    from lclsim.studies.reproduce.tables import as_markdown, as_text

    scenarios = [load_scenario(path) for path in find_experiments(args.papers)]
    for scenario in scenarios:
        check_claims(scenario)
    runs, output = Runs(args.compiler, on_build=tell), Output(args.out, ())
    experiments = []
    with stdout_to_stderr(), progress_bar("Reproducing") as progress:
        for done, scenario in enumerate(scenarios):
            progress(done, len(scenarios))
            experiments.append(run_experiment(scenario, runs))

    if args.json:
        print_json(to_document(experiments))
    elif args.markdown:
        print(as_markdown(experiments))
        for experiment in experiments:
            for failure in experiment.failures:
                tell(f"{experiment.paper}/{experiment.scenario} failed: {failure}")
    else:
        print(as_text(experiments, min(shutil.get_terminal_size((100, 24)).columns - 1, 120)))
    output.deliver(Reproduction(experiments))
    tell_folder(args.out)
    return int(not all(experiment.passed for experiment in experiments))
