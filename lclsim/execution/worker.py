"""The program of a worker process: jobs come in on standard input, and outcomes go out."""

import gc
import os
import pickle
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from time import monotonic
from typing import IO

from fmu_build import cache
from lclsim.execution.jobs import Outcome, run_job
from lclsim.execution.time_limit import Sign

__all__ = ["READY", "serve"]

READY = None  # the first message; later ones are signs, sentences about a build, and outcomes
_SECONDS_BETWEEN_SIGNS = 0.25
_OURS = ("lclsim", "fmu_build", "pycontrollers")


def serve(scratch: str) -> None:
    """Run jobs until standard input is closed. `scratch` is this process's temporary folder."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a user's controller or FMU reads or prints must not touch the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(message: Outcome | Sign | str | None) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    sign_due = 0.0

    def advanced(*_: float) -> None:
        nonlocal sign_due
        if monotonic() >= sign_due:
            sign_due = monotonic() + _SECONDS_BETWEEN_SIGNS
            send(Sign.ADVANCED)

    @contextmanager
    def building() -> Iterator[None]:
        send(Sign.BUILDING)
        try:
            yield
        finally:
            send(Sign.BUILT)

    cache.while_building = building
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(requests, inbox, scratch), daemon=True).start()
    # What the imports make lives to the end, so no collection need search it.
    gc.disable()
    # Before saying so, since a broken installation is not the fault of a job.
    from lclsim.simulation.user_code import MODULE_PREFIX

    gc.freeze()
    gc.enable()
    send(READY)
    while True:
        job, compiler = pickle.loads(inbox.get())
        send(run_job(job, compiler, send, advanced))
        _forget_own_modules(MODULE_PREFIX)


def _receive(requests: IO[bytes], inbox: SimpleQueue[bytes], scratch: str) -> None:
    """Pass requests on, and end the process in the middle of a run if the parent is gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    shutil.rmtree(scratch, ignore_errors=True)
    if sys.platform != "win32" and os.getpgid(0) == os.getpid():
        os.killpg(0, signal.SIGKILL)  # with a compiler that it may have started
    os._exit(0)


def _forget_own_modules(prefix: str) -> None:
    """Have the modules beside a user's controller imported anew, as they are in a single run.

    Otherwise their global state would make a row depend on what its worker ran before.
    """
    for entry in [name for name in sys.modules if name.startswith(prefix)]:
        folder = Path(sys.modules.pop(entry).__file__ or "").parent
        for name, module in list(sys.modules.items()):
            top, file = (
                name.partition(".")[0],
                getattr(module, "__dict__", {}).get("__file__") or "",
            )
            is_beside = file.startswith((f"{folder / top}.py", f"{folder / top}{os.sep}"))
            if is_beside and file.endswith(".py") and top not in _OURS:
                del sys.modules[name]
