"""A quick scenario for sweeps, a controller that fails on demand, and the command as a process."""

import csv
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

PLANT = """\
duration: 0.12 s
converter: {dc_voltage: 700 V, rated_power: 10 kVA}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, Rc: 1 ohm, L2: 2.3 mH, R2: 0.1 ohm}
grid: {voltage: 400 V}
reference: {p: 8 kW}
"""
BUILT_IN = PLANT + "controller: {type: pi}\n"
OWN = PLANT + "controller: {type: python, class: control.py:Control, settings: {number: 0}}\n"

# Feeds the grid voltage back. A point whose number is `held` waits for the file `gate`.
CONTROL = """\
import os, signal, time
from pathlib import Path

import helper
from pycontrollers.blocks import duty_ratios
from pycontrollers.interface import Command

class Control:
    def __init__(self, number=0, fault="", held=-1, gate=""):
        helper.runs += 1
        self.gain = helper.GAIN + 0.001 * (number + helper.runs)
        print("noise on standard output")
        if fault == "raise":
            raise ZeroDivisionError("no luck")
        if fault == "segfault":
            os.kill(os.getpid(), signal.SIGSEGV)
        if fault == "exit":
            os._exit(3)
        if fault == "threads":
            raise ValueError(f"threads={os.environ['OPENBLAS_NUM_THREADS']}")
        if fault == "nan":
            self.gain = float("nan")
        if number == held:
            Path(f"{gate}.{os.getpid()}.{os.getppid()}").touch()
            while not Path(gate).exists():
                time.sleep(0.02)

    def step(self, measured, wanted):
        if self.gain != self.gain:
            return Command((self.gain,) * 3)
        return Command(duty_ratios(self.gain * measured.v_pcc - 5 * measured.i_conv, measured.v_dc))
"""
HELPER = "GAIN = 1.1\nruns = 0\n"


def write_study(folder, text=BUILT_IN):
    folder.mkdir(exist_ok=True)
    for name, content in {"study.yaml": text, "control.py": CONTROL, "helper.py": HELPER}.items():
        (folder / name).write_text(content, encoding="utf-8")
    return folder / "study.yaml"


def read_rows(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_for(condition, what):
    """Return the condition's first true value. The limit only keeps a fault from hanging."""
    limit = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < limit, f"waited in vain for {what}"
        time.sleep(0.02)
    return value


def held_processes(gate, is_over):
    """Wait until a point is held at the gate, and return the ids of its process and the parent."""
    wait_for(lambda: any(gate.parent.glob(f"{gate.name}.*")) or is_over(), "the held point")
    assert not is_over(), "the sweep ended before the point was held"
    [mark] = gate.parent.glob(f"{gate.name}.*")
    mark.unlink()
    return [int(part) for part in mark.name.split(".")[1:]]


def wait_until_ended(process_id):
    import psutil

    def has_ended():
        try:
            return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(has_ended, f"the end of process {process_id}")


@contextmanager
def python_process(*arguments, **options):
    def allow_interrupt():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits "ignore"

    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, preexec_fn=allow_interrupt, **options) as process:
        try:
            yield process
        finally:
            process.kill()
