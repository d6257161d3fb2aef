"""The impedance scan, against formulas, a separately written prototype, poles and runs."""

import json

import numpy as np
import pytest
from support.browser import needs_chromium, probe
from support.papers import PAPERS

import lclsim
from lclsim.cli import main

BASIC = PAPERS.parent / "examples/basic.yaml"
PLACED = PAPERS / "weights2022/placed_weights.yaml"
PAPER_PLL = {
    "controller.pll": "srf",
    "controller.pll_bandwidth": 14.4,
    "controller.pll_damping": 4.5,
}

# Ohm and degrees of a prototype of Geng's laws that shares no code with lclsim.
FREQUENCIES = [10, 30, 55, 100, 200, 500, 1000, 2000, 2500, 4000]
PROTOTYPE = {
    "pr_mpc": "10/11 12/32 35/-74 11/-29 8.9/-23 5.3/-18 3.8/27 8.2/78 11/78 17/84",
    "pr_fcs": "9.6/10 12/31 34/-73 10/-25 9.3/-9 8.8/-6 7.0/-7 2.8/78 7.2/111 22/82",
    "pr": "10/7 12/29 34/-76 11/-26 9.7/-14 8.5/-12 5.9/-6 4.8/74 8.6/89 18/89",
    "with PLL": "4.7/151 4.1/159 3.3/-172 4.1/-139 4.5/-96 3.8/-42 3.0/20 7.2/85 11/86 18/83",
}


def scan(path, values):
    return lclsim.scan_impedance(lclsim.load_scenario(path, values))


def only(*frequencies):
    return {"impedance.points": 0, "impedance.frequencies": list(frequencies)}


def at(curve, frequencies):
    return np.array([np.flatnonzero(np.isclose(curve.frequency, f))[0] for f in frequencies])


def filter_impedance(frequency):
    s = 2j * np.pi * np.asarray(frequency)
    return 0.1 + s * 2.3e-3 + 1 / (1 / (0.1 + s * 3.5e-3) + 1 / (1 + 1 / (s * 10e-6)))


@pytest.fixture(scope="module")
def passive(tmp_path_factory):
    gates = tmp_path_factory.mktemp("gates") / "gates.csv"
    gates.write_text("t,a,b,c\n0,0,0,0\n")
    values = {
        "controller": {"type": "playback", "file": str(gates), "sample_time": 100e-6},
        "grid.inductance": 1e-3,
        "grid.harmonics": [{"order": 5, "magnitude": 0.05}, {"order": 11, "magnitude": 0.03}],
        "grid.negative_sequence": 0.04,
        "impedance": {"points": 12, "frequencies": [250, 550]},
    }
    return scan(BASIC, values)


def test_a_shorted_filter_follows_its_formula_even_on_the_grids_own_harmonics(passive):
    for curve in (passive.positive, passive.negative):
        assert at(curve, [250, 550]).size == 2
        assert curve.impedance == pytest.approx(filter_impedance(curve.frequency), rel=1e-3)
    assert not any(curve.non_passive_bands() for curve in passive.curves.values())
    assert passive.stable


def test_its_dq_matrix_is_the_formula_shifted_by_the_grid_frequency(passive):
    above, below = (filter_impedance(passive.dq.frequency + shift) for shift in (50, -50))
    direct, across = (above + below) / 2, (above - below) / 2j
    expected = np.moveaxis([[direct, -across], [across, direct]], -1, 0)
    error = np.linalg.norm(passive.dq.impedance - expected, axis=(1, 2))
    assert np.all(error < 1e-3 * np.abs(above))


def test_constant_power_is_a_negative_resistance_in_d_and_a_positive_one_in_q():
    found = scan(PLACED, only(61) | {"grid.phase": "40 deg"}).dq
    assert found.frequency[0] == 1
    resistance = 250**2 / 4980
    assert found.impedance[0] == pytest.approx(np.diag([-resistance, resistance]), abs=0.15)
    assert found.non_passive_bands()[0][0] == 1


@pytest.mark.parametrize(
    ("row", "share", "degrees"),
    [("pr_mpc", 0.05, 1), ("pr", 0.05, 1), ("pr_fcs", 0.15, 9), ("with PLL", 0.13, 4)],
)
def test_the_table_for_geng(row, share, degrees):
    name, values = (
        ("pr_mpc", PAPER_PLL) if row == "with PLL" else (row, {"controller.pll_bandwidth": 0.01})
    )
    curve = scan(PAPERS / f"geng2023/{name}.yaml", values | only(*FREQUENCIES)).positive
    ohm, angle = np.array([entry.split("/") for entry in PROTOTYPE[row].split()], dtype=float).T
    places = at(curve, FREQUENCIES)
    ratio = curve.impedance[places] / (ohm * np.exp(1j * np.radians(angle)))
    assert np.abs(ratio) == pytest.approx(1, abs=share)
    assert np.angle(ratio, deg=True) == pytest.approx(0, abs=degrees)
    inside = {"pr_fcs": [2500], "with PLL": [10, 30, 55, 100, 200]}.get(row, [])
    bands = curve.non_passive_bands()
    assert [f for f in FREQUENCIES if any(low <= f <= high for low, high in bands)] == inside


def test_the_uncertainty_is_the_scatter_between_seeds():
    values = only(130, 420, 870) | {"sensors.i_grid.noise": 0.1, "impedance.window": 0.4}
    noisy = [
        scan(PAPERS / "geng2023/pr_fcs.yaml", values | {"sensors.seed": n}).positive
        for n in (1, 2, 3)
    ]
    admittances = 1 / np.array([curve.impedance for curve in noisy])
    scatter = np.std(admittances, axis=0, ddof=1) / np.abs(admittances.mean(axis=0))
    stated = np.mean([curve.uncertainty for curve in noisy], axis=0)
    assert 0.5 < np.sqrt(np.mean((scatter / stated) ** 2)) < 1.5


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("impedance")
    arguments = ["--set", "grid.inductance=4.5mH", "--set", "impedance.points=12"]
    assert main(["impedance", str(PLACED), *arguments, "--out", str(folder)]) == 0
    return folder


def test_a_predicted_instability_appears_in_a_run_at_the_predicted_frequency(folder):
    found = json.loads((folder / "impedance.json").read_text())
    assert (found["stable"], found["confirmed"]) == (False, True)
    assert found["scanned_on"]["inductance_h"] == 0
    margin = found["margin"]
    assert margin["unstable_poles"] == 2
    assert 4.5e-3 * margin["gain_margin"] == pytest.approx(4.2e-3, rel=0.02)  # the poles' limit

    run = lclsim.run(PAPERS / "weights2022/limit_4500uh.yaml").waveforms.between(0.3, 0.5)
    ripple = np.abs(run.space_vector("i_grid"))
    peak = np.abs(np.fft.rfft(ripple - ripple.mean())).argmax() / (ripple.size * run.step)
    assert peak == pytest.approx(margin["critical_hz"], rel=0.05)

    table = np.genfromtxt(folder / "impedance_dq.csv", delimiter=",", names=True)
    assert table["qq_magnitude_ohm"] == pytest.approx(found["dq"]["qq_magnitude_ohm"])


def test_just_inside_the_limit_it_is_stable():
    found = scan(PLACED, {"grid.inductance": 3.9e-3, "impedance.points": 12})
    assert (found.stable, found.confirmed) == (True, True)
    assert 3.9e-3 * found.nyquist.gain_margin == pytest.approx(4.2e-3, rel=0.02)
    assert "margin is thin" in str(found)


def test_an_instability_of_finite_set_control_is_predicted():
    values = PAPER_PLL | {"grid.inductance": 3e-3, "impedance.points": 12}
    found = scan(PAPERS / "geng2023/pr_fcs.yaml", values)
    assert (found.stable, found.run.stable) == (False, False)


@needs_chromium
def test_the_report_opens_with_the_verdict_and_draws_every_chart(folder):
    script = "return document.querySelector('main').firstElementChild.innerText;"
    coloured, verdict = probe(folder / "report.html", script)
    assert verdict.startswith("Unstable on a grid of 4.5 mH")
    assert len(coloured) == 10
    assert min(coloured) > 0.001


def test_a_python_class_that_acts_as_a_resistor(tmp_path):
    (tmp_path / "resistor.py").write_text(
        "from pycontrollers.blocks import duty_ratios\n"
        "class Resistor:\n"
        "    def step(self, m, wanted):\n"
        "        return duty_ratios(m.v_pcc - 10 * m.i_grid, m.v_dc)\n"
    )
    values = only(200) | {
        "filter": {"L1": 5e-3},
        "controller": {"type": "python", "class": f"{tmp_path / 'resistor.py'}:Resistor"},
        "impedance.settling_time": 0.04,
    }
    found = scan(BASIC, values)
    assert "rests off target" in str(found.warnings)
    s = 2j * np.pi * 200
    T, L, z = 100e-6, 5e-3, np.exp(100e-6 * s)
    # Per volt at the PCC: the sampled current, then the command, held from a sample later.
    plant = T / L / (z * (z - 1))
    sampled = (plant - 1 / (s * L)) / (1 + 10 * plant)
    held = (1 - 10 * sampled) * (1 - 1 / z) / (z * s * T)
    for curve in (found.positive, found.negative):
        assert curve.impedance[at(curve, [200])] == pytest.approx(s * L / (1 - held), rel=0.004)


@pytest.mark.slow
def test_pulses_at_the_pcc_are_named():
    transformer = {"rated_power": 12e3, "high_voltage": 400, "uk": 0.04, "vector_group": "Yy0"}
    values = only(200) | {"filter": {"L1": 5e-3}, "transformer": transformer}
    assert "pulses reach the PCC" in str(scan(BASIC, values).warnings)


def test_a_loop_that_is_never_stable_is_not_measured(capsys, tmp_path):
    path = str(PAPERS / "geng2023/pr.yaml")
    arguments = ["--set", "controller.damping_gain=0", "--json", "--out", str(tmp_path)]
    assert main(["impedance", path, *arguments]) == 1
    found = json.loads(capsys.readouterr().out)
    assert (found["status"], found["dq"]) == ("unstable", None)
    assert "Not measured" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("impedance.highest=0.5Hz", "not above impedance.lowest"),
        ("impedance.points=0", "nothing to measure"),
        ("impedance.frequencies=[1MHz]", "beyond the source's range"),
        ("impedance.lowest=9kHz", "above the scan's end"),
    ],
)
def test_a_senseless_range_is_refused(setting, words, capsys):
    assert main(["impedance", str(BASIC), "--set", setting]) == 2
    assert words in capsys.readouterr().err
