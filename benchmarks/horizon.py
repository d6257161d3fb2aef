"""THD of `direct_mpc` against its horizon, beside PWM at the same device switching frequency.

Each figure is the median of runs that start at different angles of the grid.
"""

import numpy as np

import lclsim

HORIZONS = (1, 3, 5, 10)
ANGLES = np.linspace(0, 1, 7)
RATING = 12470
BASE = lclsim.Scenario.model_validate(
    {
        "duration": 0.6,
        "converter": {"dc_voltage": 750, "rated_power": RATING, "delay": 0},
        "filter": {"L1": 8e-3, "R1": 0.17},
        "grid": {"voltage": 400, "frequency": 50},
        "controller": {"type": "pi"},
        "reference": {"p": RATING},
    }
)
LCL = {"L1": 3e-3, "R1": 0.1, "C": 10e-6, "L2": 8e-3, "R2": 0.17}
# Changes to the base, sample time, device switching frequency, and the carrier that gives it.
CASES = {
    "Three levels, L filter, 500 Hz": ({"converter.levels": 3}, 25e-6, 500, 950),
    "Two levels, LCL filter, 2 kHz": ({"filter": LCL}, 40e-6, 2000, 2000),
}


def cell(scenario: lclsim.Scenario) -> str:
    """Return the median THD with its range and the switching frequency."""
    runs = [lclsim.run(scenario.with_values({"grid.phase": angle})) for angle in ANGLES]
    if not all(run.stable and run.on_target for run in runs):
        return "does not work"
    thd, frequency = (
        [run.metrics[name] for run in runs] for name in ("thd_percent", "switching_frequency_hz")
    )
    spread = f"{min(thd):.2f} to {max(thd):.2f}"
    return f"{np.median(thd):.2f} % ({spread}) at {np.median(frequency):.0f} Hz"


def effort(scenario: lclsim.Scenario) -> str:
    """Return the mean and most nodes in steady state."""
    waveforms = lclsim.run(scenario.with_values({"output.probes": ["nodes"]})).waveforms
    nodes = waveforms["probe_nodes"][waveforms.t > 0.4]
    return f"{nodes.mean():.0f}, {nodes.max():.0f}"


def main() -> None:
    for name, (values, sample_time, frequency, carrier) in CASES.items():
        plant = BASE.with_values(values)
        print(f"\n| {name} | THD | Nodes: mean, most |\n|---|---|---|")
        for horizon in HORIZONS:
            controller = {"type": "direct_mpc", "sample_time": sample_time, "horizon": horizon}
            scenario = plant.with_values(
                {"controller": controller | {"switching_frequency": frequency}}
            )
            print(f"| Horizon {horizon} | {cell(scenario)} | {effort(scenario)} |")
        pwm = {"converter.carrier_frequency": carrier, "controller.sample_time": 0.5 / carrier}
        print(f"| `pi` with PWM | {cell(plant.with_values(pwm))} | |")


if __name__ == "__main__":
    main()
