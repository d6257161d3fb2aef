"""Sweeps on a real Dask scheduler with worker processes, all on the loopback interface."""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
from support.sweeps import (
    BUILT_IN,
    OWN,
    held_processes,
    python_process,
    read_rows,
    wait_for,
    wait_until_ended,
    write_study,
)

import lclsim
from fmu_build import pack_fmu
from lclsim import InputError
from lclsim.execution.cluster import Cluster
from lclsim.execution.inputs import InputFiles
from lclsim.execution.jobs import Job
from lclsim.simulation.plant import Plant

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="hides files by way of /proc")

# Each process sees its own working folder here, so the client's paths lead nowhere on a worker.
HERE = Path("/proc/self/cwd")
NUMBER = "controller.settings.number"
LOCAL_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    def __init__(self, folder, processes):
        self.folder, self.processes = folder, processes
        file = folder / "scheduler.json"
        self.scheduler = self.start("dask_scheduler", "--port", 0, "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), "the scheduler")
        self.address = json.loads(file.read_text())["address"]

    def start(self, program, *options):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = ["-m", f"distributed.cli.{program}", *options, *LOCAL_ONLY]
        return self.processes.enter_context(python_process(*command, cwd=self.folder, **quiet))

    def add_worker(self):
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", self.folder / "scratch"]
        return self.start("dask_worker", self.address, *options)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as processes:
        dask = Dask(tmp_path_factory.mktemp("dask"), processes)
        dask.workers = {worker.pid: worker for worker in (dask.add_worker(), dask.add_worker())}
        yield dask


@pytest.fixture
def client_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def held_study(folder, held):
    write_study(folder, OWN.replace("number: 0", f"held: {held}, gate: '{folder / 'gate'}'"))
    return HERE / "study.yaml", folder / "gate"


def test_killed_worker_costs_no_row(dask, client_folder):
    study, gate = held_study(client_folder, 3)
    vary = {NUMBER: range(8)}
    with ThreadPoolExecutor(1) as background:
        running = background.submit(lclsim.sweep, study, vary, out="far", scheduler=dask.address)
        try:
            run, worker = held_processes(gate, running.done)
            dask.workers[worker].kill()
            wait_until_ended(run)
            assert held_processes(gate, running.done)[1] != worker
        finally:
            gate.touch()
        assert running.result().counts == {"ok": 8}
    lclsim.sweep(study, vary, out="near", jobs=1)
    assert Path("far/results.csv").read_bytes() == Path("near/results.csv").read_bytes()


def test_a_hanging_point_is_stopped_on_a_worker(dask, client_folder):
    study, _ = held_study(client_folder, 1)
    found = lclsim.sweep(study, {NUMBER: [0, 1]}, scheduler=dask.address, time_limit=4)
    assert found.column("status") == ["ok", "timeout"]


def test_what_a_job_keeps_comes_back(dask, client_folder):
    scenario = lclsim.load_scenario(write_study(client_folder))
    job = Job(scenario, {"reference.p": 2000}, attrgetter("scenario.reference.p"))
    with closing(Cluster(dask.address, InputFiles())) as cluster:
        [(_, outcome)] = cluster.run([(0, job)])
    assert outcome.kept == 2000


def test_every_kind_of_file_travels_and_failures_are_rows(dask, client_folder):
    study = write_study(client_folder)
    pack_fmu(Plant(lclsim.load_scenario(study)).folder, client_folder / "plant.fmu")
    Path("gates.csv").write_text("t,a,b,c\n0,0,0,0\n0.001,1,0,0\n0.002,0,0,0\n")
    t = np.arange(0, 0.13, 1e-4)[:, None]
    grid = np.hstack([t, 320 * np.cos(100 * np.pi * t - np.arange(3) * 2 * np.pi / 3)])
    np.savetxt("grid.csv", grid, delimiter=",", header="t,a,b,c", comments="")
    Path("Mine.mo").write_text("model Mine\n extends GridConverter.Plants.Plant;\nend Mine;\n")
    Path("gain.txt").write_text("1.05")
    Path("helper.py").write_text(
        "import pathlib\nruns = 0\n"
        "GAIN = float(pathlib.Path(__file__).with_name('gain.txt').read_text())\n"
    )
    own = "{type: python, class: control.py:Control, settings: {fault: %s}}"
    playback = "{type: playback, file: gates.csv}"
    for number, vary in enumerate(
        [
            f"controller: [{playback}, {own % 'none'}, {own % 'raise'}, {own % 'segfault'}, nope]",
            "plant: [{fmu: plant.fmu}, {model: Mine, files: Mine.mo}]",
            "grid.recording.file: [grid.csv]",
        ]
    ):
        study.write_text(f"{BUILT_IN}sweep: {{files: gain.txt, vary: {{{vary}}}}}")
        far = list(lclsim.sweep(HERE / study.name, scheduler=dask.address))
        assert far == list(lclsim.sweep(HERE / study.name, jobs=1))
        statuses = [row["status"] for row in far]
        assert (
            statuses == [["ok", "ok", "failed", "crashed", "invalid"], ["ok"] * 2, ["ok"]][number]
        )

    # Without being listed, the controller's own data file is out of the workers' reach.
    study.write_text(OWN)
    [row] = lclsim.sweep(HERE / study.name, {NUMBER: [0]}, scheduler=dask.address)
    assert "FileNotFoundError" in row["cause"]


def test_interrupted_client_stops_its_runs_and_keeps_its_rows(dask, client_folder):
    study, gate = held_study(client_folder, 1)
    command = ["-m", "lclsim", "sweep", study, "--vary", f"{NUMBER}=0,1", "--out", "out"]
    with python_process(*command, "--jobs", 1, "--scheduler", dask.address) as client:
        run, _ = held_processes(gate, client.poll)
        client.send_signal(signal.SIGINT)
        assert client.wait() == 130
    wait_until_ended(run)
    assert len(read_rows(Path("out"))) == 1


def test_other_version_is_refused(dask, client_folder, monkeypatch):
    monkeypatch.setattr("lclsim.execution.cluster.code_version", lambda: "99")
    with pytest.raises(InputError, match=r"a worker has lclsim 0\..* but this is lclsim 99"):
        lclsim.sweep(write_study(client_folder), {"reference.p": [1]}, scheduler=dask.address)


def test_absent_scheduler_is_named(client_folder, monkeypatch):
    monkeypatch.setattr("lclsim.execution.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            lclsim.sweep(write_study(client_folder), {"reference.p": [1]}, scheduler=address)


def test_lost_scheduler_ends_the_sweep_with_a_remedy(client_folder):
    with ExitStack() as processes:
        dask, told = Dask(client_folder, processes), []

        def on_waiting(sentence):
            told.append(sentence)
            dask.scheduler.kill()

        with pytest.raises(InputError, match="run the same command to continue"):
            study, vary = write_study(client_folder), {"reference.p": [1]}
            lclsim.sweep(study, vary, scheduler=dask.address, on_build=on_waiting)
    assert "Waiting for a worker" in told[0]


def test_c_travels_with_headers_from_other_folders(dask, client_folder):
    Path("src").mkdir()
    Path("duty.h").write_text("#define DUTY(v) (0.5 + (v) / m->v_dc)\n")
    Path("src/law.c").write_text(
        '#include "controller.h"\n#include "../duty.h"\n'
        "void controller_init(Controller *c, const Measurements *m) {}\n"
        "void controller_step(Controller *c, const Measurements *m, const References *w,\n"
        "                     Command *out) {\n"
        "    Real a = m->v_pcc.real, b = 0.866 * m->v_pcc.imag;\n"
        "    out->legs[0] = DUTY(a), out->legs[1] = DUTY(b - a / 2);\n"
        "    out->legs[2] = DUTY(-b - a / 2);\n"
        "}\n"
    )
    study = write_study(client_folder)
    vary = {"controller": [{"type": "c", "source": HERE / "src", "sample_time": 1e-4}]}
    [row] = lclsim.sweep(HERE / study.name, vary, scheduler=dask.address)
    assert row["status"] == "ok" and [row] == list(lclsim.sweep(HERE / study.name, vary, jobs=1))
