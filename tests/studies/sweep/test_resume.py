"""Continuing a sweep: no finished row is lost, and none is taken from another sweep."""

import shutil
import signal
import subprocess

import pytest
from support.sweeps import (
    OWN,
    held_processes,
    python_process,
    read_rows,
    wait_for,
    wait_until_ended,
    write_study,
)

import lclsim
from lclsim import InputError
from lclsim.execution.inputs import InputFiles
from lclsim.studies.sweep import folder as folder_module

NUMBER = "controller.settings.number"
VARY = {NUMBER: [0, 1, 2]}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    lclsim.sweep(write_study(folder, OWN), VARY, out=folder / "out", jobs=1)
    return folder


@pytest.fixture
def study(finished):
    return write_study(finished, OWN)


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished / "out", tmp_path / "out")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopped_sweep_leaves_no_process_and_continues(tmp_path, finished, stop):
    gate, out = tmp_path / "gate", tmp_path / "out"
    study = write_study(tmp_path, OWN.replace("number: 0", f"held: 2, gate: '{gate}'"))
    command = ["-m", "lclsim", "sweep", study, "--vary", f"{NUMBER}=0,1,2", "--jobs", 1]
    with python_process(*command, "--out", out, stderr=subprocess.PIPE, text=True) as process:
        worker, _ = held_processes(gate, process.poll)
        wait_for(lambda: (out / "finished.jsonl").read_bytes().count(b"\n") == 2, "two rows")
        with pytest.raises(InputError, match="another sweep is writing"):
            lclsim.sweep(study, VARY, out=out)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
        assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    wait_until_ended(worker)
    gate.touch()
    assert lclsim.sweep(study, VARY, out=out).reused == 2
    assert read_rows(out) == read_rows(finished / "out")


def test_torn_line_costs_only_its_own_row(study, out):
    before = contents(out)
    (out / "finished.jsonl").write_bytes(before["finished.jsonl"][:-40])
    (out / "results.csv").unlink()
    assert lclsim.sweep(study, VARY, out=out).reused == 2
    assert contents(out)["results.csv"] == before["results.csv"]
    assert lclsim.sweep(study, VARY, out=out).reused == 3


def test_more_values_a_comment_and_a_name_keep_the_rows(study, out):
    before = read_rows(out)
    study.write_text(f"# a note\nname: Other\n{OWN}")
    assert lclsim.sweep(study, {NUMBER: [7, 0, 1, 2]}, out=out).reused == 3
    assert [row["p_w"] for row in read_rows(out)[1:]] == [row["p_w"] for row in before]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("study.yaml", "filter.C changed"),
        ("control.py", "control.py changed"),
        ("helper.py", "helper.py changed"),
        ("values", "other values"),
        ("compiler", "compiler auto, not builtin"),
        ("version", "not 99"),
    ],
)
def test_different_sweep_is_refused_and_nothing_is_touched(study, out, monkeypatch, change, named):
    before = contents(out)
    if (file := study.with_name(change)).exists():
        file.write_text(file.read_text().replace("10 uF", "11 uF").replace("1.1", "1.2") + "\n")
    if change == "version":
        monkeypatch.setattr(folder_module, "code_version", lambda: "99")
    vary = {NUMBER: [0, 1, 3]} if change == "values" else VARY
    with pytest.raises(InputError, match=f"different sweep .*{named}.*--overwrite"):
        lclsim.sweep(study, vary, out=out, compiler="builtin" if change == "compiler" else "auto")
    assert contents(out) == before


def test_overwrite_starts_again_and_spares_other_files(study, out):
    (out / "notes.txt").write_text("mine")
    assert lclsim.sweep(study, {NUMBER: [0]}, out=out, overwrite=True).reused == 0
    assert len(read_rows(out)) == 1
    assert (out / "notes.txt").read_text() == "mine"


def test_results_of_something_else_are_not_replaced(study, tmp_path):
    (tmp_path / "results.csv").write_text("precious")
    with pytest.raises(InputError, match="other results"):
        lclsim.sweep(study, VARY, out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "precious"


def test_file_that_changes_midway_stops_the_sweep(study, tmp_path):
    def edit(done, total):
        study.with_name("helper.py").write_text("GAIN = 2\nruns = 0\n")

    with pytest.raises(InputError, match=r"helper\.py: has changed during the sweep"):
        lclsim.sweep(study, VARY, out=tmp_path, jobs=1, progress=edit)
    assert len(read_rows(tmp_path)) == 1


def test_content_of_a_file_among_the_values_counts(tmp_path):
    study = write_study(tmp_path, OWN + "sweep: {vary: {controller.class: [other.py:Control]}}")
    other = shutil.copy(tmp_path / "control.py", tmp_path / "other.py")
    lclsim.sweep(study, out=tmp_path / "out")
    other.write_text(other.read_text() + "\n")
    with pytest.raises(InputError, match="different sweep"):
        lclsim.sweep(study, out=tmp_path / "out")


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ({"grid.recording": {"file": "fault.cfg"}}, ["FAULT.DAT", "fault.cfg"]),
        ({"plant": {"model": "M", "files": "Lib/package.mo"}}, ["Lib/M.mo", "Lib/package.mo"]),
        ({"plant": {"model": "M", "files": "Lib"}}, ["Lib/M.mo", "Lib/package.mo"]),
        ({"controller": {"type": "python", "source": "kernel.py"}}, ["block.pxd", "kernel.py"]),
        ({"controller": {"type": "python", "class": "a.py:A"}}, ["a.py", "b.py", "deep/c.py"]),
    ],
)
def test_files_that_come_with_a_named_one_are_found(tmp_path, monkeypatch, values, names):
    files = dict.fromkeys(["fault.cfg", "FAULT.DAT", "Lib/package.mo", "Lib/M.mo", "block.pxd"], "")
    files |= {
        "kernel.py": "import cython",
        "a.py": "def f(): import deep.c, os",
        "b.py": "import a",
    }
    for name, text in (files | {"deep/c.py": "from b import x"}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    found = InputFiles().of(lclsim.load_scenario(write_study(tmp_path), values))
    assert sorted(path.relative_to(tmp_path).as_posix() for path in found) == names
