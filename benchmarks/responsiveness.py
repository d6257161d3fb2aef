"""Start-up, long runs and interruption."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from commands import CASE_F, CASE_P, ENVIRONMENT, LCLSIM, Command, cost, run_command
from table import Row


def best_walls(commands: list[Command], rounds: int) -> list[float]:
    times = [[cost(command).wall for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def start_up(rounds: int) -> Iterator[Row]:
    imports: Command = [sys.executable, "-c", "import numpy, pydantic, fmpy"]
    commands = [imports, run_command(CASE_F, 0.4), [LCLSIM, "--help"]]
    base, warm, usage = best_walls(commands, 3 * rounds)
    what = "A warm 0.4 s run over `import numpy, pydantic, fmpy`"
    yield Row(what, warm / base, f"{warm:.2f} s and {base:.2f} s", at_most=3)
    yield Row("`--help` over that import", usage / base, f"{usage:.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        cold = cost(commands[1], {**ENVIRONMENT, "LCLSIM_CACHE": empty}).wall
    yield Row("A cold run, which builds the plant, in s", cold)


def long_runs(rounds: int) -> Iterator[Row]:
    short, long = best_walls([run_command(CASE_F, 60), run_command(CASE_F, 600)], 1)
    detail = f"case F: {long:.1f} s and {short:.1f} s"
    yield Row("A 600 s run over a 60 s run", long / short, detail, at_most=11)
    with tempfile.TemporaryDirectory() as folder:
        for name, case in ("P", CASE_P), ("F", CASE_F):
            megabytes = cost([*run_command(case, 600), "--out", folder]).megabytes
            yield Row(
                f"Memory of case {name} for 600 s with `--out`, in MB", megabytes, at_most=300
            )
    slowest = max(time_to_stop(run_command(CASE_F, 3000)) for _ in range(rounds))
    yield Row("From Ctrl-C to exit, in s", slowest, at_most=1)


def time_to_stop(command: Command) -> float:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdout=quiet, stderr=quiet, env=ENVIRONMENT, preexec_fn=_allow_interrupt
    ) as process:
        time.sleep(3)
        if process.poll() is not None:
            sys.exit("the run ended before it could be interrupted")
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
    return time.perf_counter() - start


def _allow_interrupt() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits "ignore"
