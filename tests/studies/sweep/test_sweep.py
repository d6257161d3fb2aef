"""The rows, the table and the report of a sweep on this machine."""

import json

import numpy as np
import pytest
from support.browser import needs_chromium, probe
from support.papers import PAPERS
from support.sweeps import BUILT_IN, OWN, read_rows, write_study

import lclsim
from lclsim.cli import main
from lclsim.execution.jobs import Job
from lclsim.execution.pool import Pool
from lclsim.report import BarChart, HeatMap
from lclsim.studies.sweep.charts import Samples, charts_of
from lclsim.studies.sweep.plan import Plan

HOSTILE = "=SUM(A1)<blink>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A finished sweep with stable, unstable and invalid points."""
    folder = tmp_path_factory.mktemp("sweep")
    study = write_study(folder, BUILT_IN.replace("0.12 s", "0.3 s") + "sensors: {seed: 3}\n")
    vary = ["--vary", "grid.inductance=1mH,5mH,50mH", "--vary", f"controller.type=pi,{HOSTILE}"]
    assert main(["sweep", str(study), *vary, "--jobs", "2", "--out", str(folder / "out")]) == 0
    return folder


def test_rows_equal_single_runs(folder):
    rows = read_rows(folder / "out")
    assert [row["point"] for row in rows] == list("012345")
    assert [row["stable"] for row in rows] == ["1", "", "1", "", "0", ""]
    for row in rows[::2]:
        settings = [f"grid.inductance={row['grid.inductance']}"]
        single = lclsim.run(lclsim.load_scenario(folder / "study.yaml", settings))
        assert {name: float(row[name]) for name in single.metrics} == single.metrics
        assert row["status"] == single.status
    assert "oscillation" in rows[4]["cause"]


def test_table_does_not_depend_on_the_number_of_workers(folder):
    vary = {"grid.inductance": np.array([1e-3, 5e-3, 50e-3]), "controller.type": ["pi", HOSTILE]}
    result = lclsim.sweep(folder / "study.yaml", vary, jobs=1)
    result.to_csv(folder / "one.csv")
    assert (folder / "one.csv").read_bytes() == (folder / "out" / "results.csv").read_bytes()
    assert result.counts == {"invalid": 3, "ok": 3}
    assert result.to_dataframe().loc[2, "p_w"] == result.column("p_w")[2]


def test_users_text_stays_text(folder):
    assert read_rows(folder / "out")[1]["controller.type"] == f"'{HOSTILE}"
    assert "<blink>" not in (folder / "out" / "report.html").read_text(encoding="utf-8")


@needs_chromium
def test_report_draws_its_charts(folder):
    coloured, text = probe(folder / "out" / "report.html", "return document.body.innerText;")
    assert len(coloured) == 8 and min(coloured) > 0
    assert "6 points: 2 stable, 1 unstable, 3 without a result" in text


def test_finished_sweep_reports_in_json_and_can_be_strict(folder, capsys):
    command = ["sweep", str(folder / "study.yaml"), "--out", str(folder / "out"), "--jobs", "1"]
    command += ["--vary", "grid.inductance=1mH,5mH,50mH", "--vary", f"controller.type=pi,{HOSTILE}"]
    assert main([*command, "--json", "--strict"]) == 1
    summary = json.loads(capsys.readouterr().out)
    assert (summary["points"], summary["reused"], summary["unstable"]) == (6, 3, 1)


def test_every_kind_of_failure_is_a_row(tmp_path, capfd, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    study = write_study(tmp_path, OWN)
    faults = ["none", "none", "raise", "nan", "threads", "segfault", "exit", "none"]
    rows = list(lclsim.sweep(study, {"controller.settings.fault": faults}, jobs=1))
    statuses = ["ok", "ok", "failed", "diverged", "failed", "crashed", "crashed", "ok"]
    assert [row["status"] for row in rows] == statuses
    for point, cause in {2: "no luck", 4: "threads=1", 5: "signal 11", 6: "status 3"}.items():
        assert cause in rows[point]["cause"]
    assert rows[3]["cause"]
    # The controller's helper module counts its runs, and no row may see an earlier one.
    assert rows[0]["p_w"] == rows[1]["p_w"] == rows[7]["p_w"]
    assert not capfd.readouterr().out


@pytest.mark.parametrize(
    ("text", "vary", "message"),
    [
        (OWN, "controller.settings.numbr=1,2,3", 'did you mean "number"'),
        (BUILT_IN, "filter.C=-1uF,2mH", "no point has a result"),
        (BUILT_IN + "plant: {model: M, files: helper.py}", "filter.C=1uF,2uF", "helper.py"),
    ],
)
def test_fault_of_all_points_is_an_error(tmp_path, capsys, text, vary, message):
    command = ["sweep", str(write_study(tmp_path, text)), "--vary", vary, "--jobs", "1"]
    assert main([*command, "--out", str(tmp_path / "out"), "--compiler", "builtin"]) == 2
    assert message in capsys.readouterr().err


def test_pool_builds_a_plant_once_and_outlives_a_batch(tmp_path, monkeypatch):
    monkeypatch.setenv("LCLSIM_CACHE", str(tmp_path / "cache"))
    scenario, stages = lclsim.load_scenario(write_study(tmp_path)), []
    jobs = [Job(scenario, {"reference.p": power}) for power in (2000, 4000, 6000)]
    with Pool(2, on_build=stages.append) as pool:
        first = pool.map(jobs)
        assert pool.map(jobs[::-1]) == first[::-1]
    assert first[0].metrics["p_w"] < first[1].metrics["p_w"] < first[2].metrics["p_w"]
    assert stages and len(stages) == len(set(stages))


def charts(tmp_path, sweep, unstable=()):
    """Return the charts of a metric that equals the point's number."""
    plan = Plan(lclsim.load_scenario(write_study(tmp_path), {"sweep": sweep}))
    points = np.arange(len(plan))
    return charts_of(plan, Samples("thd_percent", points.astype(float), np.isin(points, unstable)))


def test_curve_is_sorted_and_sets_unstable_points_apart(tmp_path):
    [chart] = charts(tmp_path, {"vary": {"filter.L1": [3e-3, 1e-3, 2e-3]}}, unstable=[2])
    curve, crosses = chart.series
    assert chart.x.label == "filter.L1 (mH)"
    np.testing.assert_equal([curve.x, curve.y], [[1, 2, 3], [1, np.nan, 0]])
    assert list(crosses.x) == [2] and crosses.y[0] > 1


def test_each_cell_of_a_map_is_its_point(tmp_path):
    vary = {"reference.p": [1, 2, 3], "reference.q": [1, 2], "controller.type": ["pi", "pr"]}
    _, second = charts(tmp_path, {"vary": vary}, unstable=[7])
    assert second.title == "THD, controller.type = pr"
    np.testing.assert_equal(second.values, [[1, 5, 9], [3, np.nan, 11]])
    assert np.argwhere(second.unstable).tolist() == [[1, 1]]


def test_many_further_values_and_draws_merge_into_the_highest(tmp_path):
    vary = {"reference.p": [1, 2], "reference.q": [1, 2], "sensors.seed": range(7)}
    [chart] = charts(tmp_path, {"vary": vary, "tolerances": {"filter.C": "5 %"}, "draws": 2}, [0])
    assert isinstance(chart, HeatMap) and "highest over sensors.seed, the draws" in chart.title
    np.testing.assert_equal(chart.values, [[13, 41], [27, 55]])
    assert chart.unstable.tolist() == [[True, False], [False, False]]


def test_distribution_counts_the_stable_draws(tmp_path):
    histogram, dots = charts(tmp_path, {"tolerances": {"filter.C": "5 %"}}, unstable=[3, 4])
    assert isinstance(histogram, BarChart) and sum(histogram.values) == 98
    assert [len(series.x) for series in dots.series] == [98, 2]


def test_shipped_gain_curve_has_its_lowest_thd_at_a_middling_gain():
    result = lclsim.sweep(PAPERS / "falkowski2020" / "gain_curve.yaml", jobs=1)
    thd = {row["controller.grid_current_gain"]: row["thd_percent"] for row in result}
    assert all(result.column("passed"))
    assert thd[0] > thd[4] > thd[10] < thd[60]


def test_shipped_inductance_curve_ends_beyond_the_stability_limit():
    result = lclsim.sweep(PAPERS / "weights2022" / "inductance_curve.yaml", jobs=1)
    assert result.column("passed") == [value <= 4e-3 for value in result.column("grid.inductance")]


def test_shipped_weight_maps_show_the_effect_of_each_weight():
    result = lclsim.sweep(PAPERS / "geng2023" / "weight_maps.yaml", jobs=1)
    assert all(result.column("passed"))
    thd = np.reshape(result.column("capacitor_voltage_thd_percent"), (5, 6, 2))
    frequency = np.reshape(result.column("switching_frequency_hz"), (5, 6, 2))
    assert (thd[-1] < thd[0]).all()
    assert (frequency[:, -1] < 0.85 * frequency[:, 0]).all()
