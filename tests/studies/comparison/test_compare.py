"""`lclsim compare` on real runs, with a small battery."""

import csv
import json

import pytest
from support import own_controllers
from support.browser import needs_chromium, probe

import lclsim
from lclsim.cli import main
from lclsim.execution.jobs import Job, run_job
from lclsim.scenario import load_scenario
from lclsim.studies.comparison.battery import Battery, plant_file
from lclsim.studies.comparison.scores import Score
from lclsim.studies.comparison.switching import at_frequency

OWN = own_controllers.__file__
FILES = {
    "plant.yaml": f"extends: {plant_file(None)}\nduration: 0.2 s\nanalysis: {{cycles: 5}}",
    "tuning.yaml": "extends: plant.yaml\ntune: {budget: 5, grids: [{converter.dead_time: 1 us}]}",
    "1_stiff.yaml": "extends: plant.yaml",
    "2_weak.yaml": "extends: plant.yaml\ngrid: {short_circuit_ratio: 4, x_over_r: 5}",
    "3_step.yaml": "extends: plant.yaml\nname: <i>Step</i>\nduration: 0.3 s\n"
    "events: [{at: 0.1 s, set: {reference.p: 5 kW}}]",
}


def write_battery(folder, leaving_out=()):
    for name, text in FILES.items():
        if name not in leaving_out:
            (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def league(tmp_path_factory):
    battery, out = write_battery(tmp_path_factory.mktemp("battery")), tmp_path_factory.mktemp("out")
    controllers = ["pi", "multivariable_fcs", f"{OWN}:Broken"]
    return lclsim.compare(controllers, battery=battery, switching_frequency="8 kHz", out=out), out


def test_all_switch_alike_and_get_the_same_effort(league):
    comparison, _ = league
    for name in ("pi", "multivariable_fcs"):
        assert comparison[name].figures["switching_frequency_hz"] == pytest.approx(8e3, rel=0.03)
        assert comparison[name].settings_tried == 5
        before, after = comparison[name].tuning
        assert after.rank <= before.rank


def test_a_cell_is_what_the_written_scenario_gives_in_that_condition(league):
    comparison, out = league
    step = {"duration": 0.3, "events": [{"at": 0.1, "set": {"reference.p": 5e3}}]}
    with (out / "results.csv").open() as file:
        rows = {(row["controller"], row["condition"]): row for row in csv.DictReader(file)}
    for name in ("pi", "multivariable_fcs"):
        metrics = lclsim.run(lclsim.load_scenario(out / f"tuned_{name}.yaml", step)).metrics
        row = rows[name, "step"]
        assert float(row["thd_percent"]) == pytest.approx(metrics["thd_percent"])
        assert float(row["peak_current_a"]) == pytest.approx(metrics["event1.peak_current_a"])
        assert row["meets_grid_code"] == json.dumps(bool(metrics["ieee1547_pass"]))
        assert comparison[name].figures["settling_time_s"] == metrics["event1.settling_time_s"]


def test_a_controller_that_raises_is_a_row_of_cells_at_the_bottom(league):
    comparison, _ = league
    assert comparison.standings[-1].name == "Broken"
    assert {score.status for score in comparison["Broken"].scores.values()} == {"error"}
    assert "Broken in every condition: error" in str(comparison)


@needs_chromium
def test_the_report_draws_its_map_and_keeps_text_as_text(league):
    coloured, text = probe(league[1] / "report.html", "return document.body.innerText;")
    assert min(coloured) > 0
    assert "<b>no idea</b>" in text
    assert "<i>Step</i>" in text


def test_users_controllers_compete_and_one_that_delivers_too_little_does_not_work(tmp_path, capsys):
    write_battery(tmp_path, leaving_out=("2_weak.yaml", "3_step.yaml"))
    (files := tmp_path / "mine").mkdir()
    for name, share in (("honest", 1), ("lazy", 0.8)):
        (files / f"{name}.yaml").write_text(
            f"extends: ../plant.yaml\ncontroller: {{type: python, class: '{OWN}:Mine', "
            f"sample_time: 100 us, settings: {{share: {share}}}}}\n"
            "tune: {vary: {controller.settings.gain: [3, 8]}}"
        )
    names = [str(files / "lazy.yaml"), str(files / "honest.yaml"), "indirect_mpc,PI"]
    l_filter = ["--set", "filter={L1: 5 mH}"]
    assert main(["compare", *names, "--battery", str(tmp_path), *l_filter, "--json"]) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)["controllers"]}
    assert {name: row["conditions"]["stiff"]["status"] for name, row in rows.items()} == {
        "honest": "ok",
        "pi": "ok",
        "lazy": "off target",
        "indirect_mpc": "refused",
    }
    assert rows["honest"]["sample_time_s"] == 100e-6
    assert rows["honest"]["settings"]["controller.settings.gain"] == 8


@pytest.mark.slow
def test_a_forming_converter_is_tried_below_the_limit_of_a_fixed_q():
    league = lclsim.compare("grid_forming", budget=0, draws=0)
    assert league["grid_forming"].weakest_grid.ratio < 1.2 < league.transfer_limit
    assert "grid_forming can go below that" in str(league)


def test_beyond_the_transfer_limit_a_steady_loop_does_not_count_as_working():
    battery = Battery.load(None, None)
    weak = battery.weak_grid.on(battery.plant).scenario.with_values({"duration": 1.5})
    scores = {}
    for ratio in (1.65, 1.55):
        scenario = weak.with_values({"grid.short_circuit_ratio": ratio})
        scores[ratio] = Score.of(scenario, run_job(Job(scenario), "auto"))
    assert scores[1.65].works
    assert (scores[1.55].metrics["stable"], scores[1.55].status) == (1, "off target")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pii"], 'did you mean "pi"'),
        ([OWN], "name the class too"),
        (["absent.py:Mine"], "no such file"),
        (["absent.yaml"], "absent.yaml"),
        (["--battery", "absent"], "has no plant.yaml"),
        (["--switching-frequency", "10"], 'write "10 kHz"'),
        (["--budget", "-1"], "for no tuning"),
        (["--set", "converter.rated_power=null", "--set", "reference.p=0"], "rated_power"),
    ],
)
def test_bad_input_is_refused_before_any_run(capsys, arguments, message):
    assert main(["compare", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_matching_keeps_the_sample_time_above_the_dead_time():
    class OnePool:
        def map(self, jobs):
            return [run_job(job, "auto") for job in jobs]

    values = {"controller": {"type": "multivariable_fcs"}, "converter.dead_time": 5e-6}
    scenario = load_scenario(plant_file(None)).with_values(values | {"duration": 0.04})
    assert 5e-6 < at_frequency(OnePool(), scenario, 80e3).controller.sample_time < 6.3e-6


HYSTERESIS = """#include "controller.h"
void controller_init(Controller *c, const Measurements *m) {}
void controller_step(Controller *c, const Measurements *m, const References *w, Command *out)
{
    double x = w->p / 160e3 * m->v_pcc.real - m->i_conv.real;
    double y = w->p / 160e3 * m->v_pcc.imag - m->i_conv.imag;
    out->legs[0] = x > 0, out->legs[1] = 1.732 * y > x, out->legs[2] = -1.732 * y > x;
}
"""


@pytest.mark.slow
def test_a_finite_set_law_in_c_is_said_to_keep_its_sample_time(tmp_path):
    (tmp_path / "law.c").write_text(HYSTERESIS)
    controller = {"type": "c", "source": tmp_path / "law.c", "modulated": False}
    entrant = load_scenario(plant_file(None), {"controller": controller | {"sample_time": 1e-5}})
    (battery := tmp_path / "battery").mkdir()
    write_battery(battery, leaving_out=("2_weak.yaml", "3_step.yaml"))
    comparison = lclsim.compare([entrant], battery=battery, budget=0, draws=0, jobs=1)
    assert any("type c keeps its sample time" in text for text in comparison.warnings)
