"""Find the faults of scenario files without running them.

Your own model is compiled and an FMU's description is read, but no code that a scenario names is
run. Faults in your own controller, or in an FMU's binary, show only in a run.
"""

import argparse
from pathlib import Path
from typing import Any

from lclsim.cli._options import add_json, add_set
from lclsim.cli._terminal import print_json, tell, warn
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="scenario files")
    add_set(parser)
    add_json(parser)
    parser.add_argument(
        "--print", action="store_true", help="print the resolved scenario, with all defaults"
    )


def _checked(path: Path, args: argparse.Namespace) -> dict[str, Any]:
    from fmu_build import BuildError
    from lclsim.scenario import dump_scenario, load_scenario
    from lclsim.simulation.preflight import preflight
    from lclsim.studies.reproduce.rows import check_claims
    from lclsim.studies.sweep.plan import Plan
    from lclsim.studies.tuning.plan import TuningPlan
    from pycontrollers.errors import SetupError

    report: dict[str, Any] = {"file": str(path), "errors": [], "warnings": []}
    try:
        scenario = load_scenario(path, args.set)
        report["warnings"] += scenario.warnings()
        report["warnings"] += [f"{path}: {warning}" for warning in preflight(scenario)]
        check_claims(scenario)
        if scenario.sweep:
            report["warnings"] += Plan(scenario).warnings()
        if scenario.tune:
            TuningPlan.of(scenario)
    except (InputError, SetupError, BuildError) as error:
        report["errors"] = str(error).splitlines()
    else:
        if args.print:
            report["scenario"] = dump_scenario(scenario)
    return report


def execute(args: argparse.Namespace) -> int:
    reports = [_checked(path, args) for path in args.files]
    is_valid = not any(report["errors"] for report in reports)
    if args.json:
        print_json({"status": "ok" if is_valid else "error", "files": reports})
    else:
        for report in reports:
            warn(report["warnings"])
            if report["errors"]:
                tell("\n".join(report["errors"]))
            else:
                print(f"---\n{report['scenario']}" if args.print else f"{report['file']}: ok")
    return 0 if is_valid else 2
