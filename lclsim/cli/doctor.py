"""Check the C compiler, the optional tools and the cache."""

import argparse

from lclsim.cli._options import add_json
from lclsim.cli._terminal import print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)


def execute(args: argparse.Namespace) -> int:
    from lclsim.cli._environment import examine

    findings = examine()
    is_ready = all(finding.works for finding in findings if finding.required)
    if args.json:
        listed = [finding._asdict() for finding in findings]
        print_json({"status": "ok" if is_ready else "error", "findings": listed})
    else:
        print_table(
            [
                (f.name, "ok" if f.works else "FAULT" if f.required else "absent", f.detail)
                for f in findings
            ],
            indent="",
        )
        print(
            "\nReady to run." if is_ready else "\nScenarios cannot run until each FAULT is mended."
        )
    return 0 if is_ready else 2
