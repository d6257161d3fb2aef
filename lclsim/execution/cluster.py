"""Running jobs on the workers of a Dask scheduler, which see none of the client's files."""

import pickle
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from lclsim.errors import InputError
from lclsim.execution.inputs import InputFiles, code_version
from lclsim.execution.jobs import Job, Outcome, refusal

try:
    import distributed
except ImportError:
    raise InputError("a scheduler needs Dask; run: pip install distributed") from None

__all__ = ["Cluster"]

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2.0
# Enough queued tasks that no thread waits for the client, and few enough for flat memory.
_TASKS_PER_THREAD = 3


def _task() -> Callable[[str, bytes, bytes], bytes | str]:
    """Return the task as a local function, which travels by value.

    So the scheduler needs no lclsim, and a worker with another one can still say so.
    """

    def lclsim_point(wanted: str, request: bytes, files: bytes) -> bytes | str:
        try:
            from lclsim.execution.inputs import code_version
        except ImportError as error:
            return f"no usable lclsim ({error})"
        if code_version() != wanted:
            return f"lclsim {code_version()}"
        from lclsim.execution.cluster_worker import run_shipped

        return run_shipped(request, files)

    return lclsim_point


class Cluster:
    """Like `Pool`, but on Dask. Workers may join and leave; the scheduler reruns what is lost.

    Parameters
    ----------
    address
        Of the scheduler.
    files
        Tells which files to send with a scenario.
    most_running
        A limit on the jobs that run at once.
    compiler, tell, time_limit
        As for `Pool`; `tell` hears of a wait for workers.
    """

    def __init__(
        self,
        address: str,
        files: InputFiles,
        most_running: int | None = None,
        compiler: str = "auto",
        tell: Callable[[str], None] | None = None,
        time_limit: float | None = None,
    ) -> None:
        self._time_limit = time_limit
        self._address = address
        self._files = files
        self._most_running = most_running
        self._compiler = compiler
        self._tell = tell or (lambda sentence: None)
        self._study = uuid.uuid4().hex
        self._task = _task()
        self._bundles: dict[tuple[Path, ...], Any] = {}
        self._threads: int | None = None
        self._count_due = 0.0
        try:
            if not address.strip():  # for which Dask would start a cluster of its own
                raise ValueError("the address is empty")
            self._client = distributed.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False, name="lclsim"
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"{address}: no Dask scheduler answers here ({error}); start one with "
                "`dask scheduler`, and give its address as tcp://HOST:PORT"
            ) from None

    def close(self) -> None:
        """Disconnect, on which the scheduler cancels the remaining jobs."""
        self._bundles.clear()
        self._client.close()

    def run(self, jobs: Iterable[tuple[int, Job]]) -> Iterator[tuple[int, Outcome]]:
        """Take numbered jobs as there is room, and yield numbered outcomes as they finish."""
        waiting = iter(jobs)
        running: dict[Any, int] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                while len(running) < self._room() and (numbered := next(waiting, None)):
                    try:
                        resolved = numbered[1].resolved()
                    except InputError as error:
                        yield numbered[0], refusal(error)
                        continue
                    future = self._submit(numbered[0], Job(resolved, keep=numbered[1].keep))
                    running[future] = numbered[0]
                    future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    future = finished.get(timeout=0.2)
                except Empty:
                    continue
                yield running.pop(future), self._outcome(future)
        except (CancelledError, distributed.comm.CommClosedError, ConnectionError) as error:
            raise self._lost(error) from None

    def _lost(self, error: object) -> InputError:
        return InputError(
            f"{self._address}: the scheduler is gone or has cancelled the sweep ({error}); "
            "the finished rows are kept, so run the same command to continue"
        )

    def _room(self) -> int:
        if self._client.status != "running":
            raise self._lost(self._client.status)
        if monotonic() >= self._count_due:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._count_due = monotonic() + _SECONDS_BETWEEN_COUNTS
            if not self._threads and before != 0:
                self._tell(f"Waiting for a worker; start one with `dask worker {self._address}`")
        return self._most_running or _TASKS_PER_THREAD * (self._threads or 1)

    def _submit(self, number: int, job: Job) -> Any:
        paths = tuple(self._files.of(job.scenario))
        if paths not in self._bundles:
            contents = pickle.dumps({path: path.read_bytes() for path in paths})
            # A task rather than scattered data, which would be lost with the worker that has it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"lclsim_files-{self._study}-{len(self._bundles)}"
                self._bundles[paths] = self._client.submit(bytes, contents, key=key)
        request = pickle.dumps((self._study, paths, job, self._compiler, self._time_limit))
        key = f"lclsim_point-{self._study}-{number}"
        return self._client.submit(
            self._task, code_version(), request, self._bundles[paths], key=key
        )

    def _outcome(self, future: Any) -> Outcome:
        try:
            reply = future.result()
        except distributed.KilledWorker:
            return Outcome("crashed", cause="several Dask workers died while they had this point")
        if isinstance(reply, str):
            raise InputError(
                f"{self._address}: a worker has {reply}, but this is lclsim {code_version()}; "
                "install the same on every worker and restart them"
            )
        outcome: Outcome = pickle.loads(reply)
        return outcome
