"""The files of `--out`, and loading them again."""

import errno
import json
import sys

import numpy as np
import pytest
from pytest import approx
from support.signals import judged, scenario, times, tone, waveforms

from lclsim.analysis.waveforms import Divergence, Recording
from lclsim.errors import InputError
from lclsim.results import waveform_files
from lclsim.results.folder import check_formats
from lclsim.results.loading import load_results
from lclsim.results.measured import analyze
from lclsim.results.result import evaluate

T = times(0.25, 10e3)
ROWS = waveforms(
    T,
    i_grid=tone(T, 10, 50) + tone(T, 0.3, 350),
    v_dc=np.full(T.size, 700.0),
    breaker_closed=T > 0.01,
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_stored_result_loads_as_it_was(tmp_path):
    result = judged(ROWS, expect={"thd_percent": {"max": "2 %"}, "stable": True})
    result.save(tmp_path)
    assert contents(tmp_path).keys() == {
        "metrics.json",
        "report.html",
        "scenario.yaml",
        "waveforms.csv",
    }
    assert json.loads((tmp_path / "metrics.json").read_text())["format"] == 1
    loaded = load_results(tmp_path)
    assert (loaded.metrics, loaded.checks) == (result.metrics, result.checks)
    assert loaded.waveforms["i_grid_b"] == approx(ROWS["i_grid_b"], abs=1e-7)
    assert loaded.waveforms.t == approx(T, abs=1e-12)


def test_a_diverged_run_keeps_waveforms_and_report(tmp_path):
    current = tone(T, np.exp(400 * T), 50)
    current[:, -2:] = np.inf, np.nan
    stop = Divergence(0.25, "i_grid_a", np.nan, 500)
    judged(waveforms(T, i_grid=current), stop, duration=1).save(tmp_path, ["comtrade"])
    assert "Diverged: i_grid_a stopped being a number" in (tmp_path / "report.html").read_text()
    loaded = load_results(tmp_path)
    assert (loaded.status, loaded.waveforms.t.size) == ("diverged", T.size)


def test_thinned_waveforms_still_give_the_figures_of_the_run(tmp_path):
    trace = ROWS.rows(slice(None, None, 20))
    detail = (ROWS.between(0, 0.02), ROWS.between(0.04, 0.25))
    evaluate(scenario(duration=0.25), Recording(trace, detail)).save(tmp_path)
    assert len(load_results(tmp_path).recording.detail) == 2
    assert analyze(tmp_path / "waveforms.csv").metrics["harmonic_7_percent"] == approx(3)


def test_mat_comtrade_and_dataframe_hold_the_waveforms(tmp_path):
    import comtrade
    from scipy.io import loadmat

    result = judged(ROWS, name="=Süd, Feld\n2")
    result.save(tmp_path, "mat,comtrade")
    assert np.array_equal(loadmat(tmp_path / "waveforms.mat")["i_grid_c"][:, 0], ROWS["i_grid_c"])
    record = comtrade.load(str(tmp_path / "waveforms.cfg"))
    assert (record.station_name, record.frequency) == ("Sud Feld 2", 50)
    assert np.array(record.time) == approx(T, abs=1e-7)
    for name, values in zip(record.analog_channel_ids, record.analog, strict=True):
        assert np.array(values) == approx(ROWS[name], abs=2e-5 * np.abs(ROWS[name]).max())
    assert np.array_equal(record.status[0], ROWS["breaker_closed"])
    assert analyze(tmp_path / "waveforms.cfg").metrics["thd_percent"] == approx(3, rel=1e-4)
    pytest.importorskip("pandas")
    assert result.to_dataframe().loc[0.02, "i_grid_a"] == approx(10.3)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_earlier_result(tmp_path, monkeypatch, failure, raised):
    judged(ROWS).save(tmp_path)
    earlier = contents(tmp_path)

    def write_half(parts, path):
        path.write_text("t,i_gr")
        raise failure

    monkeypatch.setattr(waveform_files, "write_csv", write_half)
    with pytest.raises(raised):
        judged(ROWS, name="Later").save(tmp_path)
    assert contents(tmp_path) == earlier


def test_files_of_an_earlier_result_go_and_the_users_stay(tmp_path):
    judged(ROWS).save(tmp_path, ["comtrade"])
    (tmp_path / "mine.csv").write_text("keep")
    judged(ROWS).save(tmp_path)
    assert not (tmp_path / "waveforms.cfg").exists()
    assert (tmp_path / "mine.csv").exists()
    with pytest.raises(InputError, match="holds the results of a run"):
        analyze(tmp_path).save(tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("metrics.json", '{"format": 2}', "install a newer lclsim"),
        ("metrics.json", '{"format": 1}', "not as lclsim wrote it"),
        ("metrics.json", "{", "not as lclsim wrote it"),
        ("waveforms.csv", "t,i_grid_a\n0,1\n1", "not as lclsim wrote it"),
    ],
)
def test_damaged_and_newer_results_are_refused(tmp_path, name, text, message):
    judged(ROWS).save(tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_results(tmp_path)


def test_only_static_plots_need_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    judged(ROWS).save(tmp_path)
    with pytest.raises(InputError, match="pip install matplotlib"):
        check_formats("png")
    with pytest.raises(InputError, match='did you mean "comtrade"'):
        check_formats("comtrad")
