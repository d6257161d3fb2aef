"""Resonance, traps, DC voltage and the Bode plot, against formulas and runs."""

import math

import numpy as np
import pytest
from support.papers import PAPERS

import lclsim
from lclsim.studies.design import hardware
from lclsim.studies.design.conditions import operating_point
from lclsim.studies.design.damping import filter_responses


def scenario(name="weights2022/placed_weights", **values):
    changes = {key.replace("__", "."): value for key, value in values.items()}
    return lclsim.load_scenario(PAPERS / f"{name}.yaml", {"expect": None, **changes})


def traps(case):
    return " ".join(hardware.traps(case, hardware.resonance(case), hardware.dc_voltage(case)))


def test_resonance_and_damping_are_the_circuits_eigenvalues():
    L1, C, L2, R1, Rc, R2 = 3.5e-3, 10e-6, 2.3e-3 + 1e-3, 0.1, 0.3, 0.2 + 0.1
    matrix = [
        [-(R1 + Rc) / L1, -1 / L1, Rc / L1],
        [1 / C, 0, -1 / C],
        [Rc / L2, 1 / L2, -(R2 + Rc) / L2],
    ]
    pole = max(np.linalg.eigvals(matrix), key=abs)
    found = hardware.resonance(
        scenario(
            filter__R1=R1,
            filter__Rc=Rc,
            filter__R2=0.2,
            grid__inductance=1e-3,
            grid__resistance=0.1,
        )
    )
    assert found.frequency_hz == pytest.approx(abs(pole) / math.tau, rel=1e-4)
    assert found.damping_ratio == pytest.approx(-pole.real / abs(pole), rel=1e-3)
    assert found.stiff_grid_hz == pytest.approx(1351, abs=0.5)
    assert found.critical_hz == pytest.approx(10e3 / 6)


def test_the_critical_inductance_puts_the_resonance_at_a_sixth_of_the_sample_rate():
    crossing = hardware.resonance(scenario(controller__sample_time=150e-6)).critical_inductance_h
    there = scenario(controller__sample_time=150e-6, grid__inductance=crossing)
    assert hardware.resonance(there).frequency_hz == pytest.approx(1 / 150e-6 / 6)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"controller__sample_time": 120e-6}, "is near 1.389 kHz, a sixth of the sample rate"),
        ({"controller__sample_time": 160e-6}, "falls to 1.042 kHz"),
        ({"controller__sample_time": 400e-6}, "above half the sample rate"),
        ({"converter__carrier_frequency": 2500}, "above half the carrier"),
        ({"filter__C": 60e-6}, "below the tenth harmonic"),
        ({"filter__C": 60e-6}, "28 % of the rating"),
        ({"grid__harmonics": [{"order": 23, "magnitude": 0.01}]}, "harmonic 23"),
        ({"converter__dc_voltage": 340}, "340 V is too little"),
        ({"converter__dc_voltage": 365}, "next to nothing"),
        ({"events": [{"at": 0.1, "set": {"reference.q": 5e3}}]}, "410 V is too little"),
        ({"grid__inductance": 17e-3}, "too weak to carry"),
    ],
)
def test_traps(values, words):
    assert words in traps(scenario(**values))


def test_a_sound_or_well_damped_design_has_no_traps():
    assert not traps(scenario())
    assert not traps(scenario(controller__sample_time=120e-6, filter__Rc=4))


def test_distortion_begins_where_the_dc_voltage_runs_out():
    values = {"grid__inductance": 1e-3, "reference__q": 2e3}
    needed = hardware.dc_voltage(scenario("geng2023/pr", **values)).required_v
    enough, short = (
        lclsim.run(scenario("geng2023/pr", converter__dc_voltage=share * needed, **values))
        for share in (1.01, 0.97)
    )
    assert enough.metrics["thd50_percent"] < 0.05 < 0.3 < short.metrics["thd50_percent"]


def test_load_flow_of_a_lossless_line():
    point = operating_point(scenario(grid__inductance=10e-3))
    source, drop = 250 * math.sqrt(2 / 3), math.tau * 60 * 10e-3 * 4980 / 1.5
    assert point.v_pcc**2 == pytest.approx(source**2 / 2 + math.sqrt(source**4 / 4 - drop**2))


def forming(**values):
    changes = {key.replace("__", "."): value for key, value in values.items()}
    example = PAPERS.parent / "examples/grid_forming.yaml"
    return lclsim.load_scenario(example, {"expect": None, "events": [], **changes})


@pytest.mark.parametrize(
    "values",
    [
        {"controller__law": "droop", "controller__voltage_droop": 0.2, "reference__q": 2000},
        {"controller__law": "vsm", "reference__v": 420, "reference__p": -7000},
        {"controller__law": "rfpsc"},
        {"controller__law": "observer", "reference__frequency": 50.5},
    ],
)
def test_a_forming_converter_s_load_flow_is_a_run_s_where_a_follower_has_none(values):
    weak = {"grid__short_circuit_ratio": 1.25, "converter__bridge": "averaged"}
    case = forming(**weak | values)
    point, metrics = operating_point(case), lclsim.run(case).metrics
    assert point.v_pcc == pytest.approx(metrics["pcc_voltage_v"], rel=5e-3)
    assert point.i_grid == pytest.approx(complex(metrics["i_d_a"], metrics["i_q_a"]), rel=0.01)
    assert "too weak" not in traps(case)
    power = {"reference__p": metrics["p_w"]}
    assert operating_point(forming(controller={"type": "pi"}, **weak | power)) is None


@pytest.mark.parametrize(("share", "is_carried"), [(0.99, True), (1.01, False)])
def test_a_forming_converter_s_transfer_limit_is_that_of_two_sources(share, is_carried):
    case = forming(
        filter={"L1": 10e-3},
        grid={"voltage": 400, "inductance": 40e-3},
        controller={"type": "grid_forming", "law": "rfpsc"},
        converter__rated_power=15e3,
        reference={"p": share * 400**2 / (math.tau * 50 * 50e-3)},
    )
    assert ("too weak" not in traps(case)) == is_carried


def test_a_grid_need_not_carry_what_the_droop_asks_for_beyond_the_sustained_current():
    fall = [{"at": 1, "set": {"grid.frequency": 47}}]
    assert "too weak" not in traps(forming(grid__short_circuit_ratio=2, events=fall))


def test_bode_plot_is_that_of_guo_with_passive_and_virtual_resistance():
    case = scenario("guo2023/model_free_10a", filter__R1=0, filter__R2=0)
    frequencies = np.array([50, 400, 520, 3000.0])
    responses = filter_responses(case, {"virtual_resistance": 18}, frequencies)
    s, L1, C, L2 = 2j * np.pi * frequencies, 2.4e-3, 60e-6, 5e-3
    for response, R in zip(responses.values(), (0, 2, 20), strict=True):
        denominator = s**3 * L1 * C * L2 + s**2 * C * R * (L1 + L2) + s * (L1 + L2)
        assert response == pytest.approx((s * C * R + 1) / denominator)


def test_capacitor_current_feedback_without_delay_is_a_resistor_across_c():
    frequencies = np.array([200, 1351, 4000.0])
    gains = {"damping_gain": 10, "damping_resistance": 3.5e-3 / (10 * 10e-6)}
    *_, across, delayed, at_once = filter_responses(scenario(), gains, frequencies).values()
    assert at_once == pytest.approx(across)
    assert delayed != pytest.approx(across, rel=0.1)
