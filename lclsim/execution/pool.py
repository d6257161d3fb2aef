"""Worker processes that run jobs, and that a crash of one of them does not disturb.

The standard library's pools fail as a whole when a process dies, cannot stop a running task, and
need a guard in the user's script.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Self

from lclsim.errors import InputError
from lclsim.execution.jobs import Job, Outcome
from lclsim.execution.time_limit import Sign, Watch, checked_limit
from lclsim.execution.worker import READY

__all__ = ["Pool", "usable_cores"]

# The matrices are tiny, and the other cores are taken by the other workers.
_THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_PROGRAM = (
    "import sys; scratch, *sys.path[:] = sys.argv[1:]; "
    "from lclsim.execution.worker import serve; serve(scratch)"
)
_ENDED = EOFError()


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    """One process, whose messages a thread puts into `inbox`."""

    def __init__(self, inbox: "SimpleQueue[tuple[_Worker, object]]") -> None:
        self.watch: Watch | None = None  # until it is ready
        # Its own, so that what it unpacks can be removed after it has been killed.
        self._scratch = tempfile.mkdtemp(prefix="lclsim-")
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, self._scratch, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1") | {"TMPDIR": self._scratch},
            start_new_session=True,  # Ctrl-C is for the parent, or it would look like a crash
        )
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: "SimpleQueue[tuple[_Worker, object]]") -> None:
        assert self._process.stdout is not None
        with self._process.stdout as replies, suppress(Exception):
            while True:
                inbox.put((self, pickle.load(replies)))
        inbox.put((self, _ENDED))

    def send(self, job: Job, compiler: str) -> None:
        assert self._process.stdin is not None
        # Twice, so that the thread which reads it need not import anything.
        request = pickle.dumps(pickle.dumps((job, compiler)))
        with suppress(OSError):  # its end is reported by the listener
            self._process.stdin.write(request)
            self._process.stdin.flush()

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self, patience: float = 0) -> str:
        """End the process and those that it started, and say how it ended."""
        assert self._process.stdin is not None
        if patience:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(patience)
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        status = self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
        if status < 0:
            return f"was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"


class Pool:
    """Runs batches of jobs on processes that start when first needed and live until `close`.

    Parameters
    ----------
    workers
        The most processes; by default one for each core.
    compiler, on_build
        As for `lclsim.run`. The workers share the cache, so each plant is built once.
    time_limit
        The wall time in s after which a job is stopped. By default one is stopped only when it
        has not advanced for a minute.
    """

    def __init__(
        self,
        workers: int | None = None,
        compiler: str = "auto",
        on_build: Callable[[str], None] | None = None,
        time_limit: float | None = None,
    ) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"jobs: {workers} processes can run nothing; give 1 or more")
        self.size = workers or usable_cores()
        self._compiler = compiler
        self._time_limit = checked_limit(time_limit)
        self._on_build = on_build or (lambda sentence: None)
        self._inbox: SimpleQueue[tuple[_Worker, object]] = SimpleQueue()
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End every process at once."""
        self._abandon_running()
        while self._idle:
            self._idle.pop().stop()

    def map(self, jobs: Iterable[Job], on_run: Callable[[], None] = lambda: None) -> list[Outcome]:
        """Return the outcomes in the order of the jobs, and call `on_run` as each one finishes."""
        outcomes = {}
        for number, outcome in self.run(enumerate(jobs)):
            outcomes[number] = outcome
            on_run()
        return [outcomes[index] for index in range(len(outcomes))]

    def run(
        self, jobs: Iterable[tuple[int, Job]], while_waiting: Callable[[], None] = lambda: None
    ) -> Iterator[tuple[int, Outcome]]:
        """Take numbered jobs as workers come free, and yield numbered outcomes as they finish.

        `while_waiting` is called several times a second, and may raise to stop the running jobs.
        """
        waiting = iter(jobs)
        try:
            self._hand_out(waiting)
            while self._busy:
                finished = self._next_outcome(while_waiting)
                self._hand_out(waiting)  # first, so that no worker waits for the caller
                yield finished
        finally:
            self._abandon_running()

    def _hand_out(self, waiting: Iterator[tuple[int, Job]]) -> None:
        while len(self._busy) < self.size and (numbered := next(waiting, None)):
            while self._idle and self._idle[-1].has_ended():
                self._idle.pop().stop()
            worker = self._idle.pop() if self._idle else _Worker(self._inbox)
            self._busy[worker] = numbered[0]
            if worker.watch:
                worker.watch = Watch(self._time_limit, is_first_run=False)
            worker.send(numbered[1], self._compiler)

    def _next_outcome(self, while_waiting: Callable[[], None]) -> tuple[int, Outcome]:
        while True:
            # Only once all is heard, since a finished run may be waiting to be noticed.
            if self._inbox.empty() and (overdue := self._stop_overdue()):
                return overdue
            try:
                # Windows does not interrupt an endless wait for Ctrl-C.
                worker, message = self._inbox.get(timeout=0.2)
            except Empty:
                while_waiting()
                continue
            if worker not in self._busy:
                continue
            if message is READY:
                worker.watch = Watch(self._time_limit, is_first_run=True)
            elif isinstance(message, Sign | str) and worker.watch:
                worker.watch.note(message)
                if isinstance(message, str):
                    self._on_build(message)
                else:
                    while_waiting()
            elif isinstance(message, Outcome):
                self._idle.append(worker)
                return self._busy.pop(worker), message
            else:
                ending = worker.stop(patience=0.5)
                number = self._busy.pop(worker)
                if not worker.watch:
                    raise InputError(
                        f"a worker process {ending} before its first run; run `lclsim doctor`"
                    )
                return number, Outcome("crashed", cause=f"the worker process {ending}")

    def _stop_overdue(self) -> tuple[int, Outcome] | None:
        for worker in self._busy:
            if cause := worker.watch and worker.watch.why_overdue():
                worker.stop()
                return self._busy.pop(worker), Outcome("timeout", cause=cause)
        return None

    def _abandon_running(self) -> None:
        while self._busy:
            self._busy.popitem()[0].stop()
