"""What each built-in controller costs on a microcontroller, as the table of docs/comparison.md.

    python benchmarks/firmware.py [CONTROLLER[:HORIZON] ...] [--hour]

With --hour, each runs for a simulated hour in single precision instead, to show any drift.
"""

import argparse
from pathlib import Path

import lclsim
from fmu_build.firmware.cross import TARGETS
from fmu_build.firmware.in_loop import InLoop, Samples
from lclsim.export.firmware import firmware_library
from lclsim.scenario import Scenario
from lclsim.studies.firmware.cost import cost_on
from lclsim.studies.firmware.proof import prove, run_with
from lclsim.studies.frame.summary import shown
from pycontrollers.controllers import BUILT_IN

BATTERY = Path(__file__).parents[1] / "scenarios" / "benchmark"
# The sample times that the comparison finds for 10 kHz of switching; 400 for any other controller
SAMPLES_IN_A_CYCLE = {
    "direct_mpc": 1500,
    "grid_current_fcs": 1344,
    "model_free": 1260,
    "multivariable_fcs": 1344,
    "pr_fcs": 1296,
    "weak_grid_fcs": 2500,
}
STEPS = 2000
COSTS = (
    "| Controller | Sample | Flash | RAM | M4 mean | M4 worst | M7 worst | Lowest M4 clock "
    "| THD of the kernel | THD of the C |"
)
DRIFT = "| Controller | THD after 2 s | After 1 h | P and Q after 2 s | After 1 h |"


def entered(kind: str) -> Scenario:
    """The controller at its defaults, on the battery's distorted grid."""
    name, _, horizon = kind.partition(":")
    controller: dict[str, object] = {"type": name} | ({"horizon": int(horizon)} if horizon else {})
    controller["sample_time"] = 0.02 / SAMPLES_IN_A_CYCLE.get(name, 400)
    changes = {"controller": controller, "duration": 0.3, "analysis.cycles": 5}
    if not BUILT_IN[name].modulated:
        changes["converter.carrier_frequency"] = None
    return lclsim.load_scenario(BATTERY / "06_en50160.yaml", changes)


def costs(kind: str) -> list[str]:
    scenario = entered(kind)
    library, kernel = firmware_library(scenario, "single")
    in_loop = InLoop(library, kernel)
    proof = prove(scenario, in_loop.kernel, "auto", lambda: None, None)
    samples = Samples(in_loop.samples().rows[:STEPS])
    m4, m7 = (cost_on(target, library, samples) for target in TARGETS.values())
    doubts, thd = [*proof.faults, *m4.warnings, *m7.warnings], proof.thd[0]
    doubts += ["not bit for bit"] * (not (m4.is_bit_exact and m7.is_bit_exact))
    return [
        shown(scenario.controller.sample_time, "s"),
        *(f"{size / 1000:.1f} kB" for size in (m4.flash_bytes, m4.ram_bytes)),
        *(f"{n:,.0f}" for n in (m4.mean_instructions, m4.worst_instructions)),
        f"{m7.worst_instructions:,}",
        f"{m4.lowest_clock_hz / 1e6:,.0f} MHz",
        f"{thd.kernel:.3f} %",
        " ".join([f"{thd.firmware:.3f} %", *(f"({doubt})" for doubt in doubts)]),
    ]


def drift(kind: str) -> list[str]:
    scenario = entered(kind)
    if scenario.controller.modulated:
        scenario = scenario.with_values({"converter.bridge": "averaged"})
    in_loop = InLoop(*firmware_library(scenario, "single"))
    runs = [
        run_with(scenario.with_values({"duration": duration}), in_loop.kernel).metrics
        for duration in (2, 3600)
    ]
    return [
        *(f"{run['thd_percent']:.4f} %" for run in runs),
        *(f"{run['p_w']:.1f} W, {run['q_var']:.1f} var" for run in runs),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("controllers", nargs="*", default=[*BUILT_IN, "direct_mpc:10"])
    parser.add_argument("--hour", action="store_true")
    args = parser.parse_args()
    heading, row = (DRIFT, drift) if args.hour else (COSTS, costs)
    print(heading, "|---" * (heading.count("|") - 1) + "|", sep="\n")
    for name in args.controllers:
        print(f"| `{name}` | {' | '.join(row(name))} |", flush=True)
