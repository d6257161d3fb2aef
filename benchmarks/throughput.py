"""The marginal CPU time of `lclsim run`: a long run less a short one, over the extra samples."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from commands import CASE_F, CASE_P, Command, cost, run_command
from peers import floor_rate, motulator_rate, peslite_rate
from table import Row

from fmu_build.omc import find_omc
from lclsim.scenario import load_scenario

SHORT = 0.4
NAMES = {CASE_P: "P", CASE_F: "F"}


class Variant(NamedTuple):
    case: Path
    settings: tuple[str, ...] = ()
    samples: int = 3_000_000
    options: tuple[str, ...] = ()

    @property
    def sample_time(self) -> float:
        return load_scenario(self.case, self.settings).controller.sample_time

    def command(self, samples: int) -> Command:
        duration = SHORT + samples * self.sample_time
        checks = ("expect={stable: true}",) if self.settings else ()
        return [*run_command(self.case, duration, *self.settings, *checks), *self.options]


class Meter:
    """Keeps the best time of each command, since other load on the machine only ever adds."""

    def __init__(self, variants: list[Variant]) -> None:
        self._times = {(v, n): float("inf") for v in variants for n in (0, v.samples)}

    def measure_round(self) -> None:
        for (variant, samples), best in self._times.items():
            self._times[variant, samples] = min(best, cost(variant.command(samples)).cpu)

    def per_sample(self, variant: Variant) -> float:
        return (self._times[variant, variant.samples] - self._times[variant, 0]) / variant.samples

    def rate(self, variant: Variant) -> float:
        return variant.sample_time / self.per_sample(variant)

    def describe(self, variant: Variant) -> str:
        nanoseconds = self.per_sample(variant) * 1e9
        return f"{nanoseconds:,.0f} ns a sample, {self.rate(variant):.3g} times real time"


def peers(rounds: int) -> Iterator[Row]:
    p, f = Variant(CASE_P), Variant(CASE_F, samples=6_000_000)
    meter = Meter([p, f])
    peslite = motulator = floor_p = floor_f = 0.0
    for _ in range(rounds):
        meter.measure_round()
        peslite, motulator = max(peslite, peslite_rate()), max(motulator, motulator_rate())
        floor_p, floor_f = max(floor_p, floor_rate("pwm")), max(floor_f, floor_rate("fcs"))
    detail = f"{meter.describe(p)}; the peer {peslite:.3g} times"
    yield Row("Case P: speed over PESLite's", meter.rate(p) / peslite, detail, 4)
    detail = f"the peer {motulator:.3g} times"
    yield Row("Case P: speed over motulator-export's", meter.rate(p) / motulator, detail, 30)
    detail = f"`floor.c` {floor_p:.3g} times real time"
    yield Row("Case P: cost over `floor.c`'s", floor_p / meter.rate(p), detail, at_most=10)
    detail = f"{meter.describe(f)}; `floor.c` {floor_f:.3g} times"
    yield Row("Case F: cost over `floor.c`'s", floor_f / meter.rate(f), detail, at_most=2)


def slower_paths(rounds: int) -> Iterator[Row]:
    python_class = CASE_P.with_name("python_pi.py")
    choice = f"controller={{type: python, class: '{python_class}:CurrentControl'}}"
    targets = {"Case P with a plain Python controller": (Variant(CASE_P, (choice,), 200_000), 1)}
    if find_omc():
        variant = Variant(CASE_F, (), 1_000_000, ("--compiler", "openmodelica"))
        targets["Case F on OpenModelica's FMU"] = (variant, 10)
    meter = Meter([variant for variant, _ in targets.values()])
    for _ in range(rounds):
        meter.measure_round()
    for what, (variant, least) in targets.items():
        yield Row(f"{what}: times real time", meter.rate(variant), meter.describe(variant), least)
