"""Runs commands as a user would, and reports what they cost."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

LCLSIM = Path(sys.executable).with_name("lclsim")
CASE_P = Path(__file__).parent / "cases" / "p.yaml"
CASE_F = CASE_P.with_name("f.yaml")

# Byte code is cached as after any installation, and idle BLAS threads do not count as work.
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"},
    "OPENBLAS_NUM_THREADS": "1",
}

Command = list[str | Path]


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def run_command(case: Path, duration: float, *settings: str) -> Command:
    overrides = (f"duration={duration}", *settings)
    return [LCLSIM, "run", case, *(word for text in overrides for word in ("--set", text))]


def cost(command: Command, environment: Mapping[str, str] = ENVIRONMENT) -> Cost:
    """Run a command that must succeed: a scenario that diverges or misses its power is no case."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{output.read().decode()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)
