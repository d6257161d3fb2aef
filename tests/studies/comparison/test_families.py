"""The drawn conditions, and what a comparison makes of them."""

import csv
import math

import pytest
from support.plants import PLANTS

import lclsim
from lclsim.cli import main
from lclsim.studies.comparison.battery import Battery, plant_file
from lclsim.studies.comparison.families import drawn_families
from lclsim.studies.comparison.losses import losses

BATTERY = Battery.load(None, None)


def drawn(draws, seed=1, plant=BATTERY.plant):
    return {
        family.name: [each.on(plant).scenario for each in family.conditions]
        for family in drawn_families(plant, draws, seed)
    }


def test_a_seed_fixes_the_draws_and_more_of_them_keep_the_first():
    few, more, other = drawn(3), drawn(6), drawn(3, seed=2)
    assert [len(each) for each in more.values()] == [6, 2, 2]
    for name, scenarios in few.items():
        assert scenarios == more[name][: len(scenarios)]
        assert scenarios[0].filter != other[name][0].filter
    assert drawn(0) == {}


def test_corners_fill_their_ranges_apart_from_the_tuning_grids():
    corners = drawn(90)["corners"]
    tuned = [grid.on(BATTERY.plant).scenario for grid in BATTERY.tuning_grids]
    for value, low, high in (
        (lambda s: s.filter.C / s.controller.model.C, 0.7, 1.3),
        (lambda s: 1 / (s.grid.short_circuit_ratio or math.inf), 0, 0.5),
        (lambda s: s.converter.dead_time, 0, 2e-6),
        (lambda s: s.grid.negative_sequence.magnitude, 0, 0.03),
    ):
        values, edge = {value(each) for each in corners}, 0.1 * (high - low)
        assert len(values) == 90 and values.isdisjoint(map(value, tuned))
        assert low < min(values) < low + edge and high - edge < max(values) < high


def test_a_bank_resonates_at_the_same_order_on_another_plant():
    def order(scenario):
        _, inductances = scenario.grid.impedance(scenario.converter.rated_power)
        omega = 1 / math.sqrt(inductances[0] * scenario.plant.parameters["bank.C"])
        return omega / (math.tau * scenario.grid.frequency)

    other = Battery.load(None, PLANTS["weights2022"].scenario("pi")).plant
    orders = [order(each) for each in drawn(30)["banks"]]
    assert orders == pytest.approx([order(each) for each in drawn(30, plant=other)["banks"]])
    assert 5 < min(orders) < max(orders) < 61


@pytest.fixture(scope="module")
def league(tmp_path_factory):
    """On a plant with a model of its own, which gets no banks."""
    folder = tmp_path_factory.mktemp("battery")
    own = "plant: {model: GridConverter.Plants.Plant}"
    (folder / "plant.yaml").write_text(f"extends: {plant_file(None)}\nduration: 0.3 s\n{own}")
    (folder / "tuning.yaml").write_text("extends: plant.yaml\ntune: {budget: 4}")
    step = "events: [{at: 0.05 s, set: {reference.p: 5 kW}}]"
    (folder / "step.yaml").write_text(f"extends: plant.yaml\n{step}")
    out = folder / "out"
    settings = {"battery": folder, "budget": 0, "draws": 2, "jobs": 1, "out": out}
    return lclsim.compare(["pi", "passive_lq"], **settings), out


def test_the_drawn_conditions_separate_what_the_single_ones_do_not(league):
    comparison, _ = league
    assert [each.name for each in comparison.standings] == ["passive_lq", "pi"]
    assert {each.figures["working"] for each in comparison.standings} == {1}
    sags = [each.family_figures("weak_sags")["working"] for each in comparison.standings]
    assert sags == [1, 0]
    assert "banks are left out" in comparison.warnings[-1]


def test_all_get_the_same_current_limit(league):
    limits = [each.scenario.controller.current_limit for each in league[0].standings]
    assert limits == pytest.approx([1.5 * 10e3 / 400 * math.sqrt(2 / 3)] * 2)


def test_a_drawn_cell_can_be_run_again_from_the_files(league):
    comparison, out = league
    changes = comparison.to_json()["families"]["corners"]["corners_2"]["changes"]
    scenario = lclsim.load_scenario(out / "tuned_passive_lq.yaml").with_values(changes)
    with (out / "drawn.csv").open() as file:
        rows = {(row["controller"], row["condition"]): row for row in csv.DictReader(file)}
    thd = float(rows["passive_lq", "corners_2"]["thd_percent"])
    assert thd == pytest.approx(lclsim.run(scenario).metrics["thd_percent"])


def test_losses_are_listed_and_the_page_says_whose_controller_it_is(league):
    comparison, out = league
    lost = {(each.where, each.figure): each for each in losses(comparison, comparison["pi"])}
    loss = lost["Sags at SCR 2", "working"]
    assert (loss.own, loss.rival, loss.best) == (0, "passive_lq", 1)
    for loss in losses(comparison, comparison["passive_lq"]):
        assert loss.rival == "pi" and (loss.where, loss.figure) not in lost
    assert "constants were chosen with" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--draws", "-1"], "for none"), (["--draws", "0", "--draw-seed", "3"], "nothing is drawn")],
)
def test_bad_draws_are_refused_before_any_run(capsys, arguments, message):
    assert main(["compare", *arguments]) == 2
    assert message in capsys.readouterr().err
