"""Probes, from the scenario's key to waveforms, files, charts and FMUs."""

import numpy as np
import pytest
from scipy.io import loadmat
from support.exported import Instance, example, exported
from support.scenario_files import MINIMAL, write
from support.watcher import watcher

import lclsim
from lclsim.cli import main
from lclsim.errors import InputError
from lclsim.results.charts import choose_charts
from pycontrollers.errors import SetupError

ALL = {"output.probes": "all"}


def test_dq_currents_and_frequency_agree_with_the_phases_and_the_grid():
    step = [{"at": 0.1, "set": {"grid.frequency": 51}}]
    scenario = example(values={"duration": 0.4, "events": step, "reference.q": 2e3})
    run, plain = lclsim.run(scenario.with_values(ALL)).waveforms, lclsim.run(scenario).waveforms
    assert run.without(*(name for name in run if name.startswith("probe_"))) == plain
    current, voltage = (run.space_vector(name)[-500:] for name in ("i_grid", "v_pcc"))
    dq = (run["probe_i_d"] + 1j * run["probe_i_q"])[-500:]
    assert dq == pytest.approx(current * abs(voltage) / voltage, rel=5e-3)
    assert run["probe_i_q_ref"][-1] == pytest.approx(-2e3 / 1.5 / abs(voltage[-1]), rel=0.01)
    assert run.between(0.09, 0.099)["probe_frequency"] == pytest.approx(50, abs=0.05)
    assert run["probe_frequency"][-500:] == pytest.approx(51, abs=0.01)
    assert not run["probe_saturated"][-500:].any()


def test_a_low_dc_voltage_saturates_and_only_named_probes_are_kept():
    values = {"converter.dc_voltage": 520, "duration": 0.1, "output.probes": ["saturated"]}
    run = lclsim.run(example(values=values)).waveforms
    assert [name for name in run if name.startswith("probe_")] == ["probe_saturated"]
    assert run["probe_saturated"][-200:].mean() > 0.5


@pytest.mark.parametrize(
    ("asked", "complaint"),
    [("[i_d, frequncy]", 'did you mean "frequency"'), ("{a: 1}", "a list of names")],
)
def test_check_refuses_a_wrong_request(asked, complaint, tmp_path, capsys):
    path = write(tmp_path, MINIMAL + f"output:\n  probes: {asked}\n")
    assert main(["check", str(path)]) == 2
    printed = capsys.readouterr().err
    assert "study.yaml:6" in printed and complaint in printed


@pytest.mark.parametrize(
    ("declaration", "complaint"),
    [
        ("pass", "has no probes"),
        ("probes = 'x'", "give a list"),
        ("probes = ['x']", r"Own\.x cannot be read as a probe at t = 0 s"),
        ("probes = ['x']; x = 1j", "real number"),
    ],
)
def test_faults_in_the_probes_of_a_class_are_named(declaration, complaint, tmp_path):
    path = write(
        tmp_path, f"class Own:\n {declaration}\n def step(s, m, w): return 0, 0, 0", "o.py"
    )
    section = {"type": "python", "class": f"{path}:Own", "sample_time": 1e-4}
    with pytest.raises((InputError, SetupError), match=complaint):
        lclsim.run(example(values={"controller": section, **ALL}))


def test_probes_survive_the_files(tmp_path):
    result = lclsim.run(
        example(values={"controller": watcher(tmp_path), "output.probes": True, "duration": 3e-3})
    )
    result.save(tmp_path / "out", also=["mat", "comtrade"])
    loaded = lclsim.load_results(tmp_path / "out")
    assert loaded.recording.probes == result.recording.probes and loaded.scenario.output.probes
    assert loaded.waveforms["probe_tiny"] == pytest.approx(1e-9 * result.waveforms.t, abs=1e-24)
    assert loadmat(tmp_path / "out" / "waveforms.mat")["probe_upper"].min() > 300
    assert ",probe_tiny,,,uH," in (tmp_path / "out" / "waveforms.cfg").read_text()
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Inside the controller" in page and "<µH>" not in page


def test_currents_are_drawn_with_their_references():
    result = lclsim.run(example(values={"output.probes": ["i_d_ref", "i_d", "angle"]}))
    charts = choose_charts(result, (), None, None)[3:]
    assert [[s.label for s in chart.series] for chart in charts] == [["i_d", "i_d_ref"], ["angle"]]


def test_a_sample_answered_by_hand_has_no_probes():
    with lclsim.Simulation(example(values=ALL)) as simulation:
        for command in (None, (0.5, 0.5, 0.5), None):
            simulation.step(command)
        assert list(np.isnan(simulation.waveforms["probe_i_d"])) == [False, True, False]


def test_a_loop_fmu_gives_the_probes_of_the_last_sample(tmp_path):
    result = lclsim.run(example(values=ALL))
    names = list(result.recording.probes)
    with Instance(exported(example(), "loop", tmp_path)) as loop:
        assert not any(loop.get(names))
        loop.step(200.5 * result.scenario.controller.sample_time)
        assert loop.get(names) == pytest.approx([result.waveforms[n][200] for n in names], abs=1e-6)
        assert loop.variables["probe_frequency"].unit == "Hz"
