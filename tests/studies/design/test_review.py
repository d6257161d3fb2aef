"""`lclsim design` as a user meets it."""

import json

import numpy as np
import pytest
from support.browser import needs_chromium, probe
from support.papers import PAPERS

import lclsim
from lclsim.cli import main
from lclsim.studies.design.conditions import operating_point
from lclsim.studies.design.gains import disturbance_observer_poles, placed_weights, weights
from lclsim.studies.design.prediction import FACTORS, prediction_error

PLACED = PAPERS / "weights2022/placed_weights.yaml"
BASIC = PAPERS.parent / "examples/basic.yaml"
NAME = "<b>Weak</b> & $strong$"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    assert main(["design", str(PLACED), "--set", f"name={NAME}", "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def document(folder):
    return json.loads((folder / "design.json").read_text())


def test_weights_are_the_published_ones(document):
    assert document["weights"] == pytest.approx([0.13438, 0.00420, 1], abs=1e-5)
    other = document["weights_per_converter_current"]
    assert other == pytest.approx([1, 0.0312762, 7.44128], abs=1e-5)
    estimated = weights(lclsim.load_scenario(PAPERS / "weights2022/table4_case1.yaml"))
    assert estimated.weights == pytest.approx([0.04138, 0.00129, 1], abs=1e-5)


def test_given_weights_are_normalised_and_their_curves_are_still_the_placed_ones():
    values = {"converter_current": 0.18, "capacitor_voltage": 0.004, "grid_current": 2}
    scenario = lclsim.load_scenario(
        PLACED, {f"controller.{k}_weight": v for k, v in values.items()}
    )
    assert weights(scenario).weights == pytest.approx([0.09, 0.002, 1])
    curve = placed_weights(scenario, [1000, 1485], 100e-6)
    assert curve == pytest.approx(
        np.array([[-0.32839, -0.00739, 1], [0.13438, 0.0042, 1]]), abs=1e-5
    )


def test_the_limit_is_4_2_mh_and_runs_on_both_sides_confirm_it(document):
    limit = document["grid_inductance"]
    assert limit["largest_stable_h"] == pytest.approx(4.2e-3, abs=0.02e-3)
    assert limit["stable_ranges_h"] == [[0, limit["largest_stable_h"]]]
    below, above = limit["runs"]
    assert 3.9e-3 < below["inductance_h"] < 4.2e-3 < above["inductance_h"] < 4.5e-3
    assert (below["stable"], above["stable"], limit["confirmed"]) == (True, False, True)


@needs_chromium
def test_the_report_opens_with_the_verdict_and_draws_every_chart(folder):
    script = "return [document.title, document.querySelector('main').firstElementChild.innerText];"
    coloured, (title, verdict) = probe(folder / "report.html", script)
    assert title == NAME
    assert "largest stable grid inductance is 4.2 mH" in verdict
    assert len(coloured) == 14
    assert min(coloured) > 0.001


def test_an_unstable_design_is_a_finding(capsys):
    assert main(["design", str(PLACED), "--set", "grid.inductance=5mH", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["stable"], found["run"]["stable"], found["loop"]["stable"]) == (False,) * 3
    assert found["loop"]["gain_margin_db"] is None
    assert found["grid_inductance"]["largest_stable_h"] == pytest.approx(4.2e-3, abs=0.02e-3)


def test_runs_that_contradict_the_poles_are_reported():
    review = lclsim.review_design(lclsim.load_scenario(PLACED, {"converter.dc_voltage": 300}))
    assert (review.loop.stable, review.stable, review.limit.confirmed) == (True, False, False)
    assert "Switched runs disagree" in str(review)
    assert "300 V is too little" in str(review)


def test_finite_set_control_gets_its_limit_from_runs():
    fast_pll = {
        "controller.pll": "srf",
        "controller.pll_bandwidth": 14.4,
        "controller.pll_damping": 4.5,
    }
    review = lclsim.review_design(lclsim.load_scenario(PAPERS / "geng2023/pr_fcs.yaml", fast_pll))
    assert review.loop is None
    assert "finite-set" in str(review)
    assert review.limit.is_reached
    assert 1e-3 < review.limit.largest < 3e-3  # the prototype oscillates behind 3 mH


def test_a_playback_on_an_l_filter_gets_the_filter_and_static_figures(tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "gates.csv").write_text("t,a,b,c\n0,0,0,0\n")
    values = {
        "filter": {"L1": 5e-3},
        "controller": {"type": "playback", "file": str(tmp_path / "gates.csv")},
    }
    review = lclsim.review_design(lclsim.load_scenario(BASIC, values), out=tmp_path, also=["svg"])
    assert (review.stable, review.resonance) == (None, None)
    assert "closes no loop" in str(review)
    assert "<svg" in (tmp_path / "filter_magnitude.svg").read_text()


def test_a_format_for_waveforms_is_refused(tmp_path, capsys):
    assert main(["design", str(PLACED), "--out", str(tmp_path), "--also", "mat"]) == 2
    assert "choose from png, svg and pdf" in capsys.readouterr().err


def test_prediction_errors_of_guo():
    scenario = lclsim.load_scenario(PAPERS / "guo2023/model_free_10a.yaml")
    errors = prediction_error(scenario, operating_point(scenario))
    for name, milliamperes in {"L1": (8.8, 3.0), "C": (3.3, 1.1), "L2": (80, 27)}.items():
        assert 1e3 * errors.curves[name][[0, -1]] == pytest.approx(milliamperes, rel=0.04)
    surface, right = errors.surfaces["C", "L2"], FACTORS.tolist().index(1)
    assert surface[0, 0] == pytest.approx(87e-3, rel=0.02)
    assert surface[:, right] == pytest.approx(errors.curves["L2"])


def test_prediction_errors_of_geng_follow_the_papers_coefficients():
    scenario = lclsim.load_scenario(PAPERS / "geng2023/pr_mpc.yaml")
    point = operating_point(scenario)
    errors = prediction_error(scenario, point).curves
    T, L, R, C, Rv, i_cap = 50e-6, 1e-3, 0.1, 20e-6, 8, point.i_conv - point.i_grid
    across_inductor = point.v_conv - (point.v_cap + Rv * i_cap) - R * point.i_conv
    assert errors["L1"] == pytest.approx(abs(Rv * T / L * (1 / FACTORS - 1) * across_inductor))
    assert errors["R1"] == pytest.approx(abs(Rv * T / L * R * (FACTORS - 1) * point.i_conv))
    assert errors["C"] == pytest.approx(abs(T / C * (1 / FACTORS - 1) * i_cap))


def test_observer_poles_of_geng():
    assert disturbance_observer_poles(1.3, 4000, 50e-6) == pytest.approx([0.82, -0.12], abs=5e-3)
