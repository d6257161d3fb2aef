"""Which points a sweep has, and what is refused before any of them runs."""

import numpy as np
import pytest
from scipy import stats
from support.scenario_files import load, write
from support.sweeps import BUILT_IN

from lclsim import InputError, dump_scenario
from lclsim.cli import main
from lclsim.studies.sweep.options import with_options
from lclsim.studies.sweep.plan import Plan


@pytest.fixture
def plan_of(tmp_path):
    return lambda block: Plan(load(tmp_path, f"{BUILT_IN}sweep: {block}\n"))


def column(plan, key):
    return [plan.values(point)[key] for point in range(len(plan))]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("grid.inductance=0,1mH,2e-3", [0, 1e-3, 2e-3]),
        ("Grid.Inductance=[1 mH, 2 mH]", [1e-3, 2e-3]),
        ("grid.inductance=0..0.9mH:4", [0, 0.3e-3, 0.6e-3, 0.9e-3]),
        ("grid.inductance=10 uH .. 10 mH:4:log", [1e-5, 1e-4, 1e-3, 1e-2]),
        ("grid.inductance={from: 0.1mH, to: 0.3mH, step: 0.1mH}", [1e-4, 2e-4, 3e-4]),
        ("reference.p={from: 1kW, to: -1.5kW, step: 1kW}", [1000, 0, -1000]),
        ("reference.p=-2kW..-1kW:2", [-2000, -1000]),
        ("converter.delay=0..2:3", [0, 1, 2]),
        ("controller.type=pi,pr", ["pi", "pr"]),
        ("grid.phase_scale=[1,1,1],[0.5,1,1]", [[1, 1, 1], [0.5, 1, 1]]),
        ("grid.phase_scale[0]=50%,1", [0.5, 1]),
        ("grid.sag=null,{type: C, residual: 0.5}", [None, {"type": "C", "residual": 0.5}]),
    ],
)
def test_values_are_exactly_those_of_single_runs(tmp_path, text, values):
    plan = Plan(with_options(load(tmp_path, BUILT_IN), [text], [], {}))
    assert column(plan, plan.axes[0].key) == values
    for point in range(len(plan)):
        plan.job(point).resolved()


def test_last_key_changes_fastest(plan_of):
    plan = plan_of("{vary: {reference.p: [1, 2], reference.q: [3, 4, 5]}}")
    assert column(plan, "reference.p") == [1, 1, 1, 2, 2, 2]
    assert column(plan, "reference.q") == [3, 4, 5, 3, 4, 5]


def test_option_replaces_the_files_list_and_keeps_the_rest(plan_of):
    scenario = plan_of("{vary: {reference.p: [1, 2]}, tolerances: {filter.C: 5 %}}").scenario
    plan = Plan(with_options(scenario, ["reference.q=1,2,3"], [], {"draws": ("--draws", 4)}))
    assert (list(plan.units), len(plan)) == (["reference.q", "filter.C"], 12)


def test_key_of_another_controller_is_known_if_the_type_is_varied(plan_of):
    plan = plan_of("{vary: {controller.resonant_gain: [500], controller.type: [pr, pr_mpc]}}")
    assert plan.job(1).resolved().controller.resonant_gain == 500


def test_section_survives_writing(tmp_path, plan_of):
    scenario = plan_of(
        "{vary: {grid.inductance: {from: 0, to: 1 mH, points: 3}, controller.type: [pi]}, "
        "tolerances: {filter.C: 5 %, filter.L1: {sigma: 0.1 mH}}, metrics: p_w}"
    ).scenario
    assert load(tmp_path, dump_scenario(scenario)).sweep == scenario.sweep


def test_draws_have_their_distributions_and_are_independent(plan_of):
    plan = plan_of(
        "{draws: 3000, tolerances: {filter.C: ±10 %, filter.L1: {sigma: 0.1 mH}, "
        "filter.L2: {sigma: 10 %, within: 10 %}}}"
    )
    laws = {
        "filter.C": stats.uniform(9e-6, 2e-6),
        "filter.L1": stats.norm(3.5e-3, 1e-4),
        "filter.L2": stats.truncnorm(-1, 1, 2.3e-3, 2.3e-4),
    }
    drawn = {key: column(plan, key) for key in laws}
    for key, law in laws.items():
        assert stats.kstest(drawn[key], law.cdf).pvalue > 0.01
    assert np.abs(np.corrcoef(list(drawn.values())) - np.eye(3)).max() < 0.06


def test_draw_depends_only_on_seed_number_and_key(plan_of):
    few = column(plan_of("{draws: 3, tolerances: {filter.C: 10 %}}"), "filter.C")
    more = plan_of(
        "{draws: 5, vary: {reference.p: [1, 2]}, tolerances: {filter.L1: 1 %, filter.C: 10 %}}"
    )
    assert column(more, "filter.C")[:3] == column(more, "filter.C")[5:8] == few
    other = column(plan_of("{draws: 3, seed: 1, tolerances: {filter.C: 10 %}}"), "filter.C")
    assert len({*few, *other}) == 6


def test_controller_is_not_told_the_deviation_of_a_part(plan_of):
    plan = plan_of("{draws: 2, vary: {filter.C: [10 uF, 20 uF]}, tolerances: {filter.C: 10 %}}")
    scenario = plan.job(3).resolved()
    assert scenario.controller.model.C == 20e-6 != scenario.filter.C
    assert pytest.approx(20e-6, rel=0.1) == scenario.filter.C


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("{vary: {grid.inductanse: [1]}}", r'study.yaml:7: .*did you mean "inductance"'),
        ("{vary: {grid.inductance: []}}", "expected a list"),
        ("{vary: {name: [a]}}", "no bearing"),
        ("{vary: {impedance.points: [12, 24]}}", "no bearing"),
        ("{vary: {grid.voltage: [1], Grid.Voltage: [2]}}", "line 7|twice"),
        ("{vary: {grid.sag.residual: [1], grid.sag: [null]}}", "would replace"),
        ("{vary: {filter.C: {from: 1 uF, to: 2 uF}}}", "either `points` or `step`"),
        ("{vary: {filter.C: {from: 1, to: 20 uF, points: 3}}}", "give each its unit"),
        ("{vary: {filter.C: {from: 1 mH, to: 2 mH, points: 3}}}", "expected a capacitance"),
        ("{vary: {filter.C: {from: 0, to: 2 uF, points: 3, spacing: log}}}", "zero"),
        ("{vary: {filter.C: {from: 0, to: 2 uF, step: 0}}}", "limit of 1,000,000"),
        ("{vary: {filter.C: {from: 0, to: 2 uF, step: 1 pF}}}", "limit of 1,000,000"),
        ("{vary: {filter.C: {from: 0, to: 2 uF, step: 1 F}}}", "longer than the range"),
        ("{vary: {filter.C: [1, 2]}, tolerances: {filter.C: 1 %}, draws: 600000}", "2 x 600000"),
        ("{tolerances: {filter.C: 0.1}}", "a share or an amount"),
        ("{tolerances: {filter.C: -1 %}}", "negative"),
        ("{tolerances: {grid.inductance: 10 %}}", "is zero"),
        ("{tolerances: {controller.type: 10 %}}", "no number"),
        ("{vary: {filter.C: [1]}, draws: 5}", "nothing to draw"),
        ("{vary: {filter.C: [1]}, metrics: [thd]}", 'did you mean "thd_percent"'),
        ("{seed: 1}", "nothing to sweep"),
    ],
)
def test_faults_are_named(plan_of, block, message):
    with pytest.raises(InputError, match=message):
        plan_of(block)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "grid.inductanse=1,2"], "--vary: sweep.vary.grid.inductanse: unknown key; did"),
        (["--vary", "grid.inductance"], "lacks a key or a value"),
        (["--vary", "grid.inductance=0:1mH:5mH"], "FIRST..LAST:POINTS"),
        (["--vary", "grid.inductance=0..5mH"], "FIRST..LAST:POINTS"),
        (["--vary", "grid.inductance=0,,1mH"], "--vary: not valid YAML"),
        (["--vary", "grid.inductance=0,5mH, 1mH"], "one number or two"),
        (["--vary", "filter.C=1uF", "--vary", "filter.C=2uF"], "given twice"),
        (["--vary", "filter.C=1uF", "--jobs", "0"], "1 or more"),
        (["--tolerance", "filter.C=1%", "--draws", "0"], "--draws: "),
        ([], "nothing to sweep"),
    ],
)
def test_bad_options_leave_no_folder(tmp_path, capsys, options, message):
    out = tmp_path / "out"
    assert main(["sweep", str(write(tmp_path, BUILT_IN)), *options, "--out", str(out)]) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_check_finds_faults_and_slips_of_a_sweep(tmp_path, capsys):
    assert main(["check", str(write(tmp_path, BUILT_IN + "sweep: {vary: {filter.X: [1]}}"))]) == 2
    slip = write(tmp_path, BUILT_IN + "sweep: {vary: {filter.L1: [3, 4 mH]}}")
    assert main(["check", str(slip)]) == 0
    assert "3 mH" in capsys.readouterr().err
