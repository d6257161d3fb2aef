"""What a `tune` section resolves to, and what is refused."""

import pytest
from support.plants import PLANTS

from lclsim import InputError, load_scenario
from lclsim.cli import main
from lclsim.scenario.shipped import shipped_folder
from lclsim.studies.tuning.plan import TuningPlan
from lclsim.studies.tuning.space import Dimension
from pycontrollers.controllers import BUILT_IN

PLANT = PLANTS["falkowski2020"]
EXAMPLE = shipped_folder() / "examples" / "tuning.yaml"


def plan(kind="pi", sections=(), **keys):
    return TuningPlan.of(PLANT.scenario(kind, tune=keys, **dict(sections)))


@pytest.mark.parametrize("kind", BUILT_IN)
def test_every_controller_has_main_settings_that_start_from_its_defaults(kind):
    scenario, dimensions = PLANT.scenario(kind), plan(kind).dimensions
    assert 1 <= len(dimensions) == len(BUILT_IN[kind].main_settings) <= 4
    for position in (0.0, 1.0):
        scenario.with_values({each.key: each.value_at(position) for each in dimensions})
    # Writing the start out changes no gain of the design.
    explicit = scenario.with_values({each.key: each.start for each in dimensions})
    designs = [each.controller.derived(PLANT.nominal()) for each in (scenario, explicit)]
    gains = [
        {name: x for name, x in (design | design.get("outer", {})).items() if type(x) is float}
        for design in designs
    ]
    assert gains[0] == pytest.approx(gains[1])


def test_ranges_take_units_and_whole_numbers_stay_whole():
    vary = {
        "controller.Sample_Time": {"from": "10 us", "to": "40 us", "spacing": "log"},
        "controller.window": {"from": 2, "to": 9},
        "controller.pll": ["SRF", "dsogi"],
    }
    middle = {each.key: each.value_at(0.49) for each in plan("model_free", vary=vary).dimensions}
    assert middle == {
        "controller.sample_time": 19.7e-6,
        "controller.window": 5,
        "controller.pll": "srf",
    }


def test_a_narrow_range_is_not_rounded_away():
    narrow = Dimension("x", "", None, 1000.0, 1001.0)
    assert narrow.value_at(0.257) == 1000.26


def test_held_out_grids_lie_between_and_beyond_the_searched_ones():
    found = plan(grids=[{"grid.inductance": "4 mH"}, {}, {"grid": {"inductance": "1 mH"}}])
    grids = [case.scenario.grid for case in found.unseen]
    assert [grid.inductance for grid in grids] == [0.5e-3, 2.5e-3, 5e-3, 0]
    assert grids[-1].phase_scale == (0.95, 0.95, 0.95)


def test_a_search_on_one_grid_has_held_out_grids_too():
    found = plan()
    assert len(found.unseen) == 2
    assert all(case.scenario != found.searched[0].scenario for case in found.unseen)


def test_no_held_out_grid_is_too_weak_to_take_the_power():
    stiffer, low_voltage = plan(grids=[{"grid.short_circuit_ratio": 2.2}]).unseen
    ratio = 398**2 / (314.16 * stiffer.scenario.grid.inductance * 5000)
    assert ratio == pytest.approx(4.4, rel=0.01)
    assert low_voltage.scenario.grid.short_circuit_ratio == 2.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vary: {controller.grid_curent_gain: {}}", 'did you mean "grid_current_gain"'),
        ("vary: {controller.feedback_limit: {from: 1 V, to: 2 V}}", "is a voltage"),
        ("vary: {controller.feedback_limit: {from: 3, to: 1}}", "lower end first"),
        ("vary: {controller.feedback_limit: {from: -1, to: 1}}", "cannot be -1"),
        ("vary: {controller.pll_damping: {from: 1}}", "both ends"),
        ("vary: {controller.soft_start: {from: 0, to: 1, spacing: log}}", "above 0"),
        ("vary: {controller.soft_start: {}}", "give its range"),
        ("vary: {controller.pll: [srf, fast]}", "cannot be fast"),
        ("vary: {controller.type: [pi, pr]}", "lclsim compare"),
        ("minimise: thd", 'did you mean "thd_percent"'),
        ("maximise: power_factor", "one aim"),
        ("constraints: {event1.rise_time_s: {max: 1 ms}}", "there is no event1"),
        ("constraints: {p_w: {max: 3 Hz}}", "tune.constraints.p_w.max"),
        ("grids: {odd: {grid.inductanse: 1 mH}}", 'did you mean "inductance"'),
        ("grids: {odd: {controller.feedback_limit: 1}}", "which is searched"),
        ("held_out: {again: {grid.inductance: 4 mH}}", "which the search sees"),
        ("budget: 0", "tune.budget"),
    ],
)
def test_a_fault_is_refused_with_its_line(tmp_path, capsys, text, message):
    path = tmp_path / "mine.yaml"
    path.write_text(f"extends: {EXAMPLE}\ntune:\n  {text}\n")
    for command in ("tune", "check"):
        assert main([command, str(path)]) == 2
        assert message in (told := capsys.readouterr().err)
        assert "mine.yaml:3" in told


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--constraint", "switching_frequency_hz"], "in quotes"),
        (["--grid", "weak"], "is not KEY=VALUE"),
        (["--vary", "controller.pll_damping=2"], "expected a range"),
        (["--out", "x", "--also", "mat"], "choose from png, svg and pdf"),
    ],
)
def test_a_faulty_option_is_refused(capsys, options, message):
    assert main(["tune", str(EXAMPLE), *options]) == 2
    assert message in capsys.readouterr().err


def test_the_section_does_not_stand_in_the_way_of_another_controller():
    scenario = load_scenario(EXAMPLE, ["controller.type=pi"])
    with pytest.raises(InputError, match="a setting of multivariable_fcs"):
        TuningPlan.of(scenario)
