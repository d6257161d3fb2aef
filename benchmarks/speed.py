"""Measures lclsim against its speed targets and prints a Markdown table.

Exit status 1 means that a target was missed. Run it on an idle machine.
"""

import argparse
import sys

from breakdown import breakdown
from responsiveness import long_runs, start_up
from short_run import short_run
from sweeps import sweeps
from table import HEADING
from throughput import peers, slower_paths
from variants import controllers, features

GROUPS = {
    group.__name__: group
    for group in (
        peers,
        controllers,
        features,
        slower_paths,
        short_run,
        start_up,
        long_runs,
        sweeps,
        breakdown,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(GROUPS)}; by default all")
    parser.add_argument("--rounds", type=int, default=3, help="repeats; the best time counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    print(HEADING)
    all_met = True
    for name in arguments.groups or GROUPS:
        for row in GROUPS[name](arguments.rounds):
            print(row, flush=True)
            all_met &= row.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
