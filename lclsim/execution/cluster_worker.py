"""What a Dask worker does with a job: unpack its files, and run it in a process of its own.

A run that crashes then takes no Dask worker with it, and the worker's threads do not share the GIL.
"""

import pickle
import shutil
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from distributed import get_worker

from lclsim.execution.inputs import with_paths
from lclsim.execution.jobs import Job
from lclsim.execution.pool import Pool

__all__ = ["run_shipped"]

_IDLE_SECONDS = 10.0

_lock = threading.Lock()
_studies: dict[str, "_Study"] = {}


class _Study:
    """The files and processes of one study, kept until it has sent no job for a while."""

    def __init__(self, parent: str) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="lclsim-", dir=parent))
        self.idle: list[Pool] = []
        self.running = 0
        self.timer: threading.Timer | None = None

    def copy_of(self, path: Path) -> Path:
        """Return where a client's file is here. Files keep their places beside each other."""
        return self.root / path.relative_to(path.anchor)

    def unpack(self, paths: tuple[Path, ...], files: bytes) -> None:
        if missing := [path for path in paths if not self.copy_of(path).exists()]:
            contents = pickle.loads(files)
            for path in missing:
                self.copy_of(path).parent.mkdir(parents=True, exist_ok=True)
                self.copy_of(path).write_bytes(contents[path])

    def as_on_client(self, message: str) -> str:
        return message.replace(str(self.root), "")


def _forget_if_idle(name: str) -> None:
    with _lock:
        if name not in _studies or _studies[name].running:
            return
        study = _studies.pop(name)
    for pool in study.idle:
        pool.close()
    shutil.rmtree(study.root, ignore_errors=True)


@contextmanager
def _visit(name: str, compiler: str, time_limit: float | None) -> Iterator[tuple[_Study, Pool]]:
    with _lock:
        if name not in _studies:
            _studies[name] = _Study(get_worker().local_directory)
        study = _studies[name]
        study.running += 1
        pool = study.idle.pop() if study.idle else Pool(1, compiler, time_limit=time_limit)
    try:
        yield study, pool
    finally:
        with _lock:
            study.running -= 1
            study.idle.append(pool)
            if study.timer:
                study.timer.cancel()
            study.timer = threading.Timer(_IDLE_SECONDS, _forget_if_idle, [name])
            study.timer.daemon = True
            study.timer.start()


def run_shipped(request: bytes, files: bytes) -> bytes:
    """Run the job of a request that `Cluster` made, and return its pickled outcome."""
    name, paths, job, compiler, time_limit = pickle.loads(request)
    worker = get_worker()
    key = worker.get_current_task()

    def stop_if_cancelled() -> None:
        # Dask cannot stop a thread; it only marks the task that no client wants any more.
        if getattr(worker.state.tasks.get(key), "state", None) == "cancelled":
            raise CancelledError

    with _visit(name, compiler, time_limit) as (study, pool):
        with _lock:
            study.unpack(paths, files)
        here = Job(with_paths(job.scenario, study.copy_of), keep=job.keep)
        [(_, outcome)] = pool.run([(0, here)], while_waiting=stop_if_cancelled)
        warnings = tuple(map(study.as_on_client, outcome.warnings))
        cause = study.as_on_client(outcome.cause)
        return pickle.dumps(replace(outcome, cause=cause, warnings=warnings))
