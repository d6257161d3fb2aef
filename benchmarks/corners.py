"""What `passive_lq` must reach untuned on the comparison's plant, over combined stresses.

python benchmarks/corners.py                   all of it, in about six minutes of CPU time
python benchmarks/corners.py steady --count 60 --controller "{type: pr}"
"""

import argparse
import itertools
import math
import random
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from table import HEADING, Row

import lclsim
from lclsim.studies.comparison.battery import plant_file

PLANT = lclsim.load_scenario(plant_file(None), {"expect": None})
RATING = PLANT.converter.rated_power or math.nan
PEAK_VOLTAGE = math.sqrt(2 / 3) * PLANT.grid.voltage
PEAK_CURRENT = RATING / (1.5 * PEAK_VOLTAGE)
PARTS = ("L1", "C", "L2")
FILTERS = list(itertools.product((0.7, 1, 1.3), repeat=3))
Values = dict[str, Any]


class Corner(NamedTuple):
    """A ratio of 0 is a stiff grid; `filter` has the true L1, C and L2 over the believed ones."""

    ratio: float = 0
    distorted: bool = False
    filter: Sequence[float] = (1, 1, 1)
    imperfect: bool = False
    frequency: float = 50

    def metrics(self, controller: Values, power: float = 1, **sections: Any) -> dict[str, float]:
        """Run for a second, with the power ramped in over the first tenth."""
        believed = {name: PLANT.value(f"filter.{name}") for name in PARTS}
        values: Values = {"controller": {"sample_time": 50e-6, "model": believed} | controller}
        values |= {f"filter.{n}": x * believed[n] for n, x in zip(PARTS, self.filter, strict=True)}
        if self.ratio:
            values |= {"grid.short_circuit_ratio": self.ratio, "grid.x_over_r": 5}
        if self.distorted:
            values |= {"grid.distortion": "en50160", "grid.negative_sequence": 0.03}
        if self.imperfect:
            amps, volts = {"noise": 0.005 * PEAK_CURRENT}, {"noise": 0.005 * PEAK_VOLTAGE}
            sensors = {"seed": 1, "i_grid": amps, "i_conv": amps, "v_cap": volts, "v_pcc": volts}
            values |= {"converter.dead_time": 2e-6, "sensors": sensors}
        events = [
            {"at": 0, "ramp": 0.1, "set": {"reference.p": power * RATING}},
            # As an event, or the controller would be told of it.
            {"at": 0.02, "set": {"grid.frequency": self.frequency}},
            *sections.pop("events", ()),
        ]
        values |= {"duration": 1, "reference.p": 0, "converter.pwm_update": "double"}
        return dict(lclsim.run(PLANT.with_values(values | sections | {"events": events})).metrics)


_BOTH = (False, True)
_ALL = itertools.product((0, 10, 5, 3, 2), _BOTH, FILTERS, _BOTH, (49, 50, 51))
CORNERS = random.Random(1).sample([Corner(*each) for each in _ALL], 1620)
SAGS = list(
    itertools.product(
        [Corner(2), *[each for each in CORNERS if each.ratio == 2][:7]], "AC", (0.5, 0.1), _BOTH
    )
)
BANKS = [
    (Corner(ratio, False, (share,) * 3, True), order)
    for ratio in (20, 3)
    for share in (0.7, 1, 1.3)
    for order in (5, 7, 11, 13, 19, 25, 35, 60)
]


def power_error(metrics: dict[str, float]) -> float:
    """The larger miss of P and Q, in percent of the rating."""
    misses = metrics.get("p_w", math.inf) - RATING, metrics.get("q_var", math.inf)
    return 100 * max(map(abs, misses)) / RATING


def works(metrics: dict[str, float]) -> bool:
    return metrics.get("stable") == 1 and power_error(metrics) < 5


def worst(what: str, cases: Sequence[Any], values: Sequence[float], at_most: float) -> Row:
    value, case = max(zip(values, cases, strict=True), key=lambda pair: pair[0])
    return Row(f"{what}, worst of {len(cases)}", value, str(case), at_most=at_most)


def failing(what: str, cases: Sequence[Any], passed: Sequence[bool]) -> Row:
    failed = [case for case, good in zip(cases, passed, strict=True) if not good]
    return Row(f"{what}, of {len(cases)}", len(failed), "; ".join(map(str, failed[:3])), at_most=0)


def drawn(cases: list[Any], count: int | None) -> list[Any]:
    return random.Random(2).sample(cases, min(count, len(cases))) if count else cases


def steady(controller: Values, count: int | None) -> Iterator[Row]:
    corners = CORNERS[:count]
    runs = [corner.metrics(controller) for corner in corners]
    yield failing("Corners that are not stable", corners, [run.get("stable") == 1 for run in runs])
    for name, at_most in (("thd_percent", 0.8), ("ieee1547_ratio", 1), ("ieee519_ratio", 1)):
        yield worst(f"`{name}`", corners, [run.get(name, math.inf) for run in runs], at_most)
    yield worst("Error of P or Q in %", corners, [power_error(run) for run in runs], 0.5)


def steps(controller: Values, count: int | None) -> Iterator[Row]:
    """From half the rating to all of it."""

    def milliseconds(corner: Corner) -> float:
        step = {"at": 0.6, "set": {"reference.p": RATING}}
        metrics = corner.metrics(controller, 0.5, events=[step], duration=0.85)
        return 1e3 * metrics.get("event3.settling_time_s", math.inf)

    yield Row("Nominal step in ms", milliseconds(Corner()), at_most=1.5)
    yield Row("The same at SCR 2", milliseconds(Corner(2)))
    stiff = drawn([Corner(0, both, each, both) for both in _BOTH for each in FILTERS], count)
    times = [milliseconds(corner) for corner in stiff]
    yield worst("Step on a stiff grid in ms", stiff, times, 1)._replace(at_most=None)


def sags(controller: Values, count: int | None) -> Iterator[Row]:
    """Each lasts 0.4 s, or longer if in doubt, and is judged in its last 0.2 s."""

    def run(corner: Corner, kind: str, residual: float, late: bool, span: float = 0.4) -> Values:
        begin, end = 0.5 + 1e-6 + late * 0.005, 0.5 + span
        events = [
            {"at": begin, "set": {"grid.sag": {"type": kind, "residual": residual}}},
            {"at": begin + span, "set": {"grid.sag.residual": 1}},
        ]
        analysis = {"windows": {"held": {"start": end - 0.2, "end": end}}}
        found = corner.metrics(controller, events=events, analysis=analysis, duration=end + 0.5)
        if found.get("held.stable") != 1 and span < 1:  # the beat of slow modes, or true growth?
            return run(corner, kind, residual, late, 2 * span)
        return found

    cases = drawn(SAGS, count)
    runs = [run(*case) for case in cases]
    swings = [each.get("held.oscillation_percent", math.inf) for each in runs]
    yield worst("Oscillation in a sag at SCR 2 in %", cases, swings, 4)
    calm = [each.get("held.stable") == 1 and works(each) for each in runs]
    yield failing("Sags that are not stable, or not recovered from", cases, calm)


def banks(controller: Values, count: int | None) -> Iterator[Row]:
    """A capacitor bank at the PCC, with 0.05 ohm, that resonates with the grid at some order."""

    def run(corner: Corner, order: int) -> dict[str, float]:
        farads = corner.ratio * RATING / (PLANT.grid.voltage**2 * math.tau * 50 * order**2)
        plant = {
            "model": "GridConverter.Examples.OwnPlants.CapacitorBank",
            "parameters": {"bank.C": farads, "bank.R": 0.05},
        }
        return corner.metrics(controller, plant=plant, duration=2)

    cases = drawn(BANKS, count)
    yield failing("Capacitor banks that do not work", cases, [works(run(*case)) for case in cases])


def peaks(controller: Values, count: int | None) -> Iterator[Row]:
    """A type A sag on the stiff grid, just after a sample at the crest of the current."""
    for residual in (0.5, 0.1):
        sag = {"at": 0.3 + 1e-6, "set": {"grid.sag": {"type": "A", "residual": residual}}}
        peak = Corner().metrics(controller, events=[sag], duration=0.6)["event3.peak_current_a"]
        yield Row(f"Peak in a sag to {residual:.0%}, per unit", peak / PEAK_CURRENT)


def spectra(controller: Values, count: int | None) -> Iterator[Row]:
    """Distortion that EN 50160's balanced spectrum lacks, on the stiff grid."""
    unusual = [
        {"order": abs(h), "magnitude": share, "sequence": "positive" if h > 0 else "negative"}
        for h, share in {3: 0.01, -3: 0.01, 5: 0.01, -7: 0.01, 11: 0.005, -13: 0.005}.items()
    ]
    between = [{"order": order, "magnitude": 0.005} for order in (3.5, 6.3, 8.7, 15.4)]
    for what, values in {
        "Low orders in the unusual sequence": {"grid.harmonics": unusual},
        "Interharmonics": {"grid.harmonics": between},
        "A flat 3 % up to order 50": {"grid.distortion": {"preset": "flat", "thd": 0.03}},
    }.items():
        found = Corner().metrics(controller, 1, **values)
        detail = f"`ieee1547_ratio` {found['ieee1547_ratio']:.2f}"
        yield Row(f"{what}: `trd_percent`", found["trd_percent"], detail)


TRIALS = {trial.__name__: trial for trial in (steady, steps, sags, banks, peaks, spectra)}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("trials", nargs="*", help=f"any of {', '.join(TRIALS)}; by default all")
    parser.add_argument("--count", type=int, help="size of a seeded sample; by default all cases")
    parser.add_argument("--controller", type=YAML(typ="safe").load, default="{type: passive_lq}")
    args = parser.parse_args()
    if unknown := set(args.trials) - set(TRIALS):
        parser.error(f"there is no trial {', '.join(sorted(unknown))}")
    print(HEADING)
    met = True
    for name in args.trials or TRIALS:
        for row in TRIALS[name](args.controller, args.count):
            print(row, flush=True)
            met &= row.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
