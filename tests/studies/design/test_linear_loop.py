"""The linearised loop, against formulas, the papers' prototypes and runs."""

import math

import numpy as np
import pytest
from scipy.signal import cont2discrete
from support.papers import PAPERS

import lclsim
from lclsim.studies.design import limit
from lclsim.studies.design.averaged_plant import AveragedPlant
from lclsim.studies.design.conditions import ideal
from lclsim.studies.design.linearisation import Lineariser

EXAMPLES = PAPERS.parent / "examples"


def loop_of(path, values=()):
    scenario = ideal(lclsim.load_scenario(path, values))
    return Lineariser(scenario).linearise(scenario)


@pytest.mark.parametrize(
    ("name", "millihenry", "radius"),
    [
        ("placed_weights", 0, 0.393),
        ("placed_weights", 0.1, 0.604),
        ("placed_weights", 0.8, 0.810),
        ("placed_weights", 1.6, 0.896),
        ("placed_weights", 2.4, 0.943),
        ("placed_weights", 3.2, 0.974),
        ("trial_weights", 3.2, 1.007),
        ("table4_case1", 0, 0.987),
    ],
)
def test_radii_are_those_of_a_model_written_separately(name, millihenry, radius):
    loop = loop_of(PAPERS / f"weights2022/{name}.yaml", {"grid.inductance": millihenry / 1e3})
    assert loop.radius == pytest.approx(radius, abs=5e-4)


@pytest.mark.parametrize(
    ("gain", "stable"), [(5.3, False), (5.7, True), (16.4, True), (16.9, False)]
)
def test_damped_pr_is_stable_from_5_5_to_16_6_ohm(gain, stable):
    assert loop_of(PAPERS / "geng2023/pr.yaml", {"controller.damping_gain": gain}).stable == stable


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_margins_of_a_proportional_gain_on_an_inductor(delay):
    # The loop gain is k / (z^delay (z - 1)), with k = kp T / L.
    values = {
        "filter": {"L1": 5e-3},
        "converter.delay": delay,
        "controller": {"type": "pr", "proportional_gain": 15, "resonant_gain": 0},
    }
    loop, k = loop_of(EXAMPLES / "basic.yaml", values), 15 * 100e-6 / 5e-3
    margins = loop.margins()
    critical_gain = 2 * math.sin(math.pi / (2 * (2 * delay + 1)))
    lag = (delay + 0.5) * 2 * math.asin(k / 2)
    assert margins.gain_margin_db == pytest.approx(20 * math.log10(critical_gain / k), abs=0.01)
    assert margins.phase_margin_deg == pytest.approx(90 - math.degrees(lag), abs=0.02)
    z = np.exp(1j * np.linspace(0.01, np.pi, 2000))
    nearest = np.abs(1 + k / (z**delay * (z - 1))).min()
    assert margins.modulus_margin == pytest.approx(nearest, rel=2e-3)


def test_a_violently_unstable_loop_has_its_poles_too():
    # Dead-beat control of the grid current alone cancels the sampled filter's outer zero.
    weights = {"controller.converter_current_weight": 0, "controller.capacitor_voltage_weight": 0}
    loop = loop_of(PAPERS / "weights2022/placed_weights.yaml", weights)
    L1, C, L2 = 3.5e-3, 10e-6, 2.3e-3
    numerator, *_ = cont2discrete(([1], [L1 * C * L2, 0, L1 + L2, 0]), 100e-6)
    assert loop.radius == pytest.approx(np.abs(np.roots(numerator[0, 1:])).max(), rel=1e-4)


def test_the_pll_has_its_designed_poles():
    values = {"controller.pll": "srf", "controller.pll_bandwidth": 5, "controller.pll_damping": 0.6}
    poles = np.log(loop_of(EXAMPLES / "basic.yaml", values).poles[:4]) / 100e-6
    assert np.abs(poles - math.tau * 5 * (-0.6 + 0.8j)).min() < 0.2


@pytest.mark.parametrize(
    ("path", "values"),
    [
        (
            PAPERS / "geng2023/pr_mpc.yaml",
            {"controller.pll_bandwidth": 25, "grid.inductance": 2e-3},
        ),
        (EXAMPLES / "dc_link.yaml", {"controller.dc_bandwidth": 3}),
    ],
    ids=["pr_mpc with a fast PLL", "pi with a DC link"],
)
def test_the_slowest_mode_decays_as_in_a_run(path, values):
    loop = loop_of(path, values)
    scenario = ideal(lclsim.load_scenario(path, values))
    run = lclsim.run(scenario.with_values({"converter.bridge": "averaged", "duration": 0.6}))
    current, cycle = run.waveforms.space_vector("i_grid"), round(0.02 / run.waveforms.step)
    change = np.abs(current[cycle:] - current[:-cycle])[: 29 * cycle].reshape(29, cycle).max(axis=1)
    cycles = np.flatnonzero((change > 1e-8) & (change < 0.1))
    rate = np.polyfit(0.02 * cycles, np.log(change[cycles]), 1)[0]
    assert rate == pytest.approx(math.log(loop.radius) / loop.sample_time, rel=0.1)


def test_the_grid_impedance_of_a_plant_is_read_from_its_fmu():
    values = {"grid.inductance": 2e-3, "grid.resistance": 0.3}
    plant = AveragedPlant(ideal(lclsim.load_scenario(EXAMPLES / "basic.yaml", values)))
    frequencies = np.array([-700, 30, 2000.0])
    assert plant.grid_impedance(frequencies) == pytest.approx(0.3 + 2j * np.pi * frequencies * 2e-3)


def weak(ratio, x_over_r, power):
    values = {"grid.short_circuit_ratio": ratio, "grid.x_over_r": x_over_r, "reference.p": power}
    return ideal(lclsim.load_scenario(EXAMPLES / "basic.yaml", values))


def higher_voltage(scenario):
    """The upper root of |V - Z P / V| = E, as a peak phase voltage."""
    grid, power = scenario.grid, scenario.reference.p
    impedance = complex(grid.resistance, math.tau * 50 * grid.inductance)
    half = 400**2 / 2 + impedance.real * power
    return math.sqrt(2 / 3 * (half + math.sqrt(half**2 - abs(impedance * power) ** 2)))


@pytest.mark.parametrize(("x_over_r", "power"), [(10, 6500), (5, 8000), (10, -5800)])
def test_near_the_transfer_limit_the_steady_state_is_that_of_higher_voltage(x_over_r, power):
    scenario = weak(1.3, x_over_r, power)
    loop = Lineariser(scenario).linearise(scenario)
    assert loop.pcc_voltage == pytest.approx(higher_voltage(scenario), rel=0.01)
    assert loop.stable


def test_the_locus_keeps_to_the_higher_voltage(monkeypatch):
    monkeypatch.setattr(limit, "try_run", lambda *_: limit.Trial(0, 0, True, "stable"))
    scenario = weak(1.3, 10, -5800)
    grids = limit.Grids(scenario, 10)
    found = limit.find_limit(grids, Lineariser(scenario), "auto", None)
    for inductance, loop in found.locus.items():
        assert loop.pcc_voltage == pytest.approx(higher_voltage(grids.at(inductance)), rel=0.01)
    assert not found.is_reached
