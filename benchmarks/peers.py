"""The references, built or installed under benchmarks/.peers: floor.c and two other simulators."""

import os
import shutil
import subprocess
import sys
from contextlib import chdir
from functools import cache
from pathlib import Path

from commands import cost

HERE = Path(__file__).parent
FOLDER = HERE / ".peers"
PACKAGES = ("motulator==0.18.*", "motulator-export==0.11.*", "peslite==0.3.*")
PESLITE_SECONDS = 60.0  # t_end of cases/p.pes


def floor_rate(case: str) -> float:
    """Simulated seconds per CPU second of the bare C loop, for "pwm" or "fcs"."""
    return _last_number(_floor(), case)


def motulator_rate() -> float:
    """Simulated seconds per CPU second of motulator-export on case P."""
    return _last_number(_peers_python(), HERE / "motulator_case.py")


def peslite_rate() -> float:
    """Simulated seconds per CPU second of PESLite's C++ export on case P."""
    program = _peslite()
    with chdir(program.parent):  # it writes its output there
        return PESLITE_SECONDS / cost([program]).cpu


def _last_number(*command: str | Path) -> float:
    return float(subprocess.run(command, check=True, capture_output=True).stdout.split()[-1])


@cache
def _floor() -> Path:
    FOLDER.mkdir(exist_ok=True)
    compiler, program = os.environ.get("CC", "cc"), FOLDER / "floor"
    options = ["-O3", "-march=native", "-o", str(program), "-lm"]
    subprocess.run([compiler, HERE / "floor.c", *options], check=True)
    return program


@cache
def _peslite() -> Path:
    export = [_peers_python().with_name("peslite"), HERE / "cases" / "p.pes", "--switching"]
    subprocess.run([*export, "--export", "cpp"], check=True, capture_output=True, cwd=FOLDER)
    (source,) = (FOLDER / "export").rglob("peslite.cpp")
    program, options = source.with_suffix(""), ["-O3", "-march=native", "-std=c++17"]
    subprocess.run([os.environ.get("CXX", "c++"), *options, source, "-o", program], check=True)
    return program


@cache
def _peers_python() -> Path:
    python = FOLDER / "venv" / "bin" / "python"
    if not python.exists():
        subprocess.run([_python_for_peers(), "-m", "venv", FOLDER / "venv"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
    return python


def _python_for_peers() -> str:
    if chosen := os.environ.get("PEER_PYTHON"):
        return chosen
    if sys.version_info >= (3, 12):
        return sys.executable
    for name in ("python3.12", "python3.13", "python3.14"):
        path = shutil.which(name)
        if path and subprocess.run([path, "-V"], capture_output=True, check=False).returncode == 0:
            return path
    sys.exit("motulator needs Python 3.12 or newer; name such an interpreter in PEER_PYTHON")
