"""What other controllers and features cost a sample, over the plain case.

Each run is timed in short pieces and the best counts, since other load on the machine only adds.
"""

import time
from collections.abc import Iterator
from itertools import pairwise

from commands import CASE_F, CASE_P
from table import Row
from throughput import NAMES, SHORT, Variant

import lclsim
from pycontrollers.controllers import BUILT_IN

PIECES, PIECE = 100, 3000  # samples
SAMPLES_PER_ROW = 12  # as in a run of three million samples
HARMONICS = ", ".join(f"{{order: {order}, magnitude: 0.3 %}}" for order in range(2, 27))
LOSSES = (
    "converter.losses={transistor: {v0: 0.8 V, r: 25 mohm, energy: 8 mJ}, "
    "diode: {v0: 0.9 V, r: 20 mohm, energy: 2 mJ}, at_voltage: 600 V, at_current: 40 A}",
)
FEATURES = {
    "dead time": ("converter.dead_time=1.5 us",),
    "a DC link": ("converter.dc_link={capacitance: 2 mF, load_resistance: 85 ohm}",),
    "25 harmonics": (f"grid.harmonics=[{HARMONICS}]",),
    "losses": LOSSES,
    "a bridge that can block": ("converter.enabled=true",),
    "protection": ("converter.protection={overcurrent: 60 A}",),
}
MODULATED_FEATURES = {
    "three levels": ("converter.levels=3",),
    "three levels on a DC link": ("converter.levels=3", *FEATURES["a DC link"]),
}
DC_CONTROL = {
    CASE_P: ("reference.p=null", "reference.v_dc=410 V"),
    CASE_F: ("reference.p=null", "reference.v_dc=650 V"),
}


def controllers(rounds: int) -> Iterator[Row]:
    variants = {}
    for name, settings in BUILT_IN.items():
        case, sample_time = (CASE_P, "100 us") if settings.modulated else (CASE_F, "20 us")
        if name not in ("pi", "multivariable_fcs"):
            choice = f"controller={{type: {name}, sample_time: {sample_time}}}"
            variants[f"`{name}`"] = Variant(case, (choice,))
    yield from _against_cases(variants, rounds)


def features(rounds: int) -> Iterator[Row]:
    variants = {}
    for case in NAMES:
        for feature, settings in (
            FEATURES | (MODULATED_FEATURES if case == CASE_P else {})
        ).items():
            control = DC_CONTROL[case] if "DC" in feature else ()
            variants[f"Case {NAMES[case]} with {feature}"] = Variant(case, settings + control)
    yield from _against_cases(variants, rounds)


def _against_cases(variants: dict[str, Variant], rounds: int) -> Iterator[Row]:
    best = dict.fromkeys([*map(Variant, NAMES), *variants.values()], float("inf"))
    for _ in range(rounds):
        best = {variant: min(cost, _per_sample(variant)) for variant, cost in best.items()}
    for what, variant in variants.items():
        cost, plain = best[variant], best[Variant(variant.case)]
        measure = f"{what}: cost over case {NAMES[variant.case]}'s"
        yield Row(measure, cost / plain, f"{cost * 1e9:,.0f} and {plain * 1e9:.0f} ns", at_most=2)


def _per_sample(variant: Variant) -> float:
    piece = PIECE * variant.sample_time
    values = {"duration": 2 * SHORT + PIECES * piece}
    values["output.step"] = SAMPLES_PER_ROW * variant.sample_time
    scenario = lclsim.load_scenario(variant.case, variant.settings).with_values(values)
    times = []
    with lclsim.Simulation(scenario) as simulation:
        for count in range(PIECES + 1):
            simulation.run(SHORT + count * piece)
            times.append(time.thread_time())
        simulation.run()
        if not simulation.result().metrics.get("stable"):
            raise SystemExit(f"{variant.settings} is not stable, and so is no case")
    return min(after - before for before, after in pairwise(times)) / PIECE
