"""What all commands share: help, exit status and the absence of tracebacks."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest
from support.scenario_files import FULL, write

from fmu_build.errors import BuildError
from lclsim.cli import _terminal, main
from lclsim.cli._main import command_names
from lclsim.errors import KeyProblem
from pycontrollers.errors import SetupError


@pytest.fixture(autouse=True)
def no_debugging(monkeypatch):
    monkeypatch.delenv("LCLSIM_DEBUG", raising=False)


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from lclsim.cli._main import *; main(['--help'])\n"
        "for name in command_names(): main([name, '--help'])\n"
        "sys.exit(sorted({'numpy', 'pydantic', 'rich', 'fmpy'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert all(f"usage: lclsim {name}" in done.stdout for name in command_names())


def test_the_manual_lists_every_command():
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in command_names() if f"| `lclsim {name}` |" not in page] == []


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ([], "commands:"),
        (["rnu"], 'did you mean "run"?'),
        (["chek"], 'did you mean "check"?'),
        (["study.yaml"], 'did you mean "lclsim run study.yaml"?'),
        (["--json"], "unrecognized arguments"),
        (["run"], "required: FILE"),
        (["run", "a.yaml", "--jsn"], 'did you mean "--json"?'),
        (["run", "a.yaml", "--set", "filter.L1=3", "mH"], "put a value with spaces in quotes"),
        (["run", "a.yaml"], "a.yaml: no such file"),
        (["run", "."], "is a folder"),
    ],
)
def test_misuse_exits_with_2_and_a_remedy(capsys, argv, message):
    assert main(argv) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyProblem("grid.frequency", "cause"), 2, "study.yaml:8: grid.frequency: cause"),
        (SetupError("controller.sample_time: cause"), 2, "study.yaml:17: controller.sample_time"),
        (SetupError("plant.fmu cause"), 2, "plant.fmu cause"),
        (BuildError("cause"), 2, "cause"),
        (OSError(errno.EACCES, "Permission denied", "x"), 2, "x: Permission denied"),
        (MemoryError(), 2, "out of memory"),
        (ZeroDivisionError("cause"), 2, "internal error (ZeroDivisionError: cause)"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_errors_become_messages(tmp_path, monkeypatch, capsys, error, status, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("lclsim.simulation.run", fail)
    assert main(["run", str(write(tmp_path, FULL))]) == status
    printed = capsys.readouterr()
    assert printed.out == "" and message in printed.err and "Traceback" not in printed.err


def test_an_error_is_json_too(capsys):
    assert main(["run", "absent.yaml", "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["status"] == "error"


@pytest.mark.parametrize(("is_terminal", "shown"), [(True, " 50%"), (False, "Working: 50%\n")])
def test_progress_shows_only_once_work_has_lasted(monkeypatch, capsys, is_terminal, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    clock = iter([0.0, 0.1, 60.0])
    monkeypatch.setattr(_terminal, "monotonic", lambda: next(clock))
    with _terminal.progress_bar("Working") as report:
        report(1, 100)
        report(2, 100)
        assert capsys.readouterr().err == ""
        report(50, 100)
    assert shown in capsys.readouterr().err
