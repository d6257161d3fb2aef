"""The stability verdict of switched runs against the poles that `design` finds.

    python benchmarks/stability.py --seed 1 --loops 400 [--keep FOLDER]

With --keep, the loops and their samples are stored, and a second call only judges them again.
"""

import argparse
import pickle
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import lclsim
from lclsim.analysis.stability import advised_duration
from lclsim.results.result import Result, evaluate
from lclsim.scenario import Scenario

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.linear_loops import Loop, linear_loops

VERDICTS = {True: "stable", False: "unstable", None: "cannot tell"}


def loops_of(seed: int, count: int, folder: Path | None) -> Iterator[Loop]:
    file = folder / f"{seed}-{count}.loops" if folder else None
    if file and file.exists():
        return iter(pickle.loads(file.read_bytes()))
    loops = list(islice(linear_loops(seed), count))
    if file:
        file.write_bytes(pickle.dumps(loops))
    return iter(loops)


def result_of(scenario: Scenario, file: Path | None) -> Result:
    if file and file.exists():
        return evaluate(scenario, pickle.loads(file.read_bytes()))
    result = lclsim.run(scenario)
    if file:
        last = result.conditions.last_cycles(result.recording.end)
        trace = result.waveforms.between(*last)
        file.write_bytes(pickle.dumps(replace(result.recording, trace=trace, detail=())))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--loops", type=int, default=400)
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    if args.keep:
        args.keep.mkdir(parents=True, exist_ok=True)
    counts: Counter[tuple[str, str, str]] = Counter()
    for number, loop in enumerate(loops_of(args.seed, args.loops, args.keep)):
        poles = f"{VERDICTS[loop.stable]}{', in the band' * loop.in_band}"
        scenario = loop.scenario
        for attempt in ("at 0.4 s", "as advised"):
            name = f"{args.seed}-{number}-{scenario.duration:g}.run"
            result = result_of(scenario, args.keep and args.keep / name)
            counts[attempt, poles, VERDICTS[result.stable]] += 1
            if result.stable is not loop.stable and not loop.in_band:
                figure, grid = result.figures.get("stable"), scenario.grid
                words = figure.band if figure else result.why_missing("stable")
                case = f"{grid.frequency:g} Hz, {loop.knob}, pole {loop.pole:.4g}"
                print(f"{number} {attempt} ({case}): {VERDICTS[result.stable]}, {words}")
            if result.stable is not None:
                break
            advised = advised_duration(result.why_missing("stable"))
            scenario = scenario.with_values({"duration": advised})
    print("\n| Run | Poles |", " | ".join(VERDICTS.values()), "|")
    for attempt, poles in sorted({key[:2] for key in counts}, reverse=True):
        cells = (str(counts[attempt, poles, verdict]) for verdict in VERDICTS.values())
        print(f"| {attempt} | {poles} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
