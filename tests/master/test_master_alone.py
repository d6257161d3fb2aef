"""The master with nothing but an FMU file."""

import shutil
import zipfile

import numpy as np
import pytest
from support.exact_loop import CASE, error_of, solve

from fmu_build import pack_fmu
from lclsim.analysis.waveforms import Waveforms
from lclsim.simulation.plant import Plant
from pycontrollers.errors import SetupError
from pycontrollers.master import (
    Change,
    Experiment,
    Master,
    Playback,
    Sampling,
    Table,
    Timing,
    fmu,
    open_plant,
)
from pycontrollers.master.signals import DEFAULT_SIGNALS

DIRECT = Timing(1e-4, modulated=False)
GATES = [(0, (1, 0, 0)), (0.33e-3, (1, 1, 0)), (0.71e-3, (0, 0, 1))]
PLAYBACK = Playback(*zip(*GATES, strict=True))


@pytest.fixture(scope="module")
def model():
    return Plant(CASE, "builtin")


@pytest.fixture
def edited(model, tmp_path):
    """Copies the FMU's folder, with replacements in its description."""

    def copy(*replacements):
        folder = shutil.copytree(model.folder, tmp_path / "Plant")
        text = (folder / "modelDescription.xml").read_text()
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (folder / "modelDescription.xml").write_text(text)
        return folder

    return copy


def play(plant, model, sampling=None, **experiment):
    plant.initialise(model.parameters(CASE))
    master = Master(plant, PLAYBACK, Experiment(1e-3, DIRECT, **experiment), sampling)
    master.run()
    return master


def waveforms(signals):
    return Waveforms(signals["t"], signals)


def test_an_archive_runs_under_other_signal_names(model, edited, tmp_path):
    pack_fmu(edited(('"i_grid[', '"ig['), ('"legs[', '"s[')), tmp_path / "Other.fmu")
    signals = {
        role: name.replace("i_grid", "ig").replace("legs", "s")
        for role, name in DEFAULT_SIGNALS.items()
    }
    with open_plant(tmp_path / "Other.fmu") as plant:
        with pytest.raises(SetupError, match=r'no "i_grid\[1\]", needed as a signal for i_grid_a'):
            play(plant, model)
        trace = waveforms(play(plant, model, signals=signals).trace())
    assert error_of(trace, solve(GATES, trace.t)) < 1e-9


def test_spans_and_extremes(model):
    spans = ((0.8e-3, 2e-3), (0.101e-3, 0.2e-3), (0.201e-3, 0.299e-3))
    with open_plant(model.folder) as plant:
        master = play(plant, model, Sampling(1e-4, spans, 1e-5))
    early, late = map(waveforms, master.details())
    assert [*early.t[[0, -1]], *late.t[[0, -1]]] == pytest.approx([1e-4, 3e-4, 8e-4, 1e-3])
    assert error_of(late, solve(GATES, late.t)) < 1e-9
    lowest, highest = (part["v_cap_b"] for part in master.extremes())
    sampled = master.trace()["v_cap_b"]
    assert np.array_equal(sampled.clip(lowest, highest), sampled)
    assert highest.max() <= solve(GATES, np.linspace(0, 1e-3, 2001))[7].max() + 0.01


def test_a_table_feeds_further_inputs_at_exact_times(model):
    """Leg c is no further input, but it shows when the rows arrive."""
    table = Table([0.123e-3, 0.2e-3], [[1], [0]])
    with open_plant(model.folder) as plant:
        trace = waveforms(play(plant, model, inputs=table, input_names=["legs[3]"]).trace())
    gates = [GATES[0], (0.123e-3, (1, 0, 1)), (0.2e-3, (1, 0, 0)), *GATES[1:]]
    assert error_of(trace, solve(gates, trace.t)) < 1e-9


def test_variables_that_cannot_be_set_are_named(model, edited):
    with open_plant(edited(('variability="tunable"', 'variability="fixed"'))) as plant:
        with pytest.raises(SetupError, match=r'"v_dc" of GridConverter.Plants.Plant cannot be set'):
            plant.initialise({"v_dc": 1})
        with pytest.raises(SetupError, match=r'no "filter\.l1".*did you mean filter\.L1'):
            plant.initialise({"filter.l1": 1})
        with pytest.raises(
            SetupError, match=r'"grid\.voltage" of GridConverter.Plants.Plant cannot change'
        ):
            play(plant, model, changes=[Change(5e-4, {"grid.voltage": 0})])
        with pytest.raises(SetupError, match="map leg_a to a Real input"):
            play(plant, model, signals=DEFAULT_SIGNALS | {"leg_a": "v_dc"})


def test_the_fmus_own_complaint_reaches_the_user(model):
    with open_plant(model.folder) as plant, pytest.raises(SetupError, match=r"0\.0005 s: .*L1"):
        play(plant, model, changes=[Change(5e-4, {"filter.L1": -1})])


def test_a_plant_serves_one_run_at_a_time(model):
    with open_plant(model.folder) as plant:
        plant.initialise({})
        first = Master(plant, PLAYBACK, Experiment(1e-3, DIRECT))
        with pytest.raises(SetupError, match="initialise it for each run"):
            Master(plant, PLAYBACK, Experiment(1e-3, DIRECT))
        plant.initialise({})
        with pytest.raises(SetupError, match="started again"):
            first.run()


def test_a_missing_binary_is_named(edited):
    folder = edited()
    shutil.rmtree(folder / "binaries")
    (folder / "binaries/win32").mkdir(parents=True)
    (folder / "binaries/win32/Plant.dll").touch()
    with pytest.raises(SetupError, match=r"has no binaries/\w+/Plant\.\w+ .*built for .*win32"):
        open_plant(folder).initialise({})


@pytest.mark.parametrize(("flags", "warns"), [(None, True), ("euler", True), ("cvode", False)])
def test_openmodelicas_euler_solver_is_recognised(edited, flags, warns):
    folder = edited(('generationTool="', 'generationTool="OpenModelica Compiler '))
    if flags:
        (folder / "resources").mkdir(exist_ok=True)
        (folder / "resources/Plant_flags.json").write_text(f'{{"s": "{flags}"}}')
    assert any("Euler" in warning for warning in open_plant(folder).warnings) == warns


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"../outside.txt": ""}, "not a plain path inside"),
        ({"resources/big": "0" * 2001}, "unpacks to"),
        ({"readme.txt": ""}, "no modelDescription.xml"),
        ({"modelDescription.xml": "<fmiModelDescription"}, "is not valid"),
        (None, "not a readable FMU archive"),
    ],
)
def test_bad_archives_are_refused(tmp_path, monkeypatch, members, message):
    monkeypatch.setattr(fmu, "MOST_UNPACKED_BYTES", 2000)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    path = tmp_path / "bad.fmu"
    path.write_text("not a zip file")
    if members:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in members.items():
                archive.writestr(name, text)
    with pytest.raises(SetupError, match=message):
        open_plant(path)
    assert not (tmp_path / "outside.txt").exists()
