"""Finds OpenModelica's compiler, runs a script in it and reads its messages."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fmu_build.errors import BuildError

# Without a limit, omc starts as many C compilers as it has files.
_MOST_JOBS = 8
_MESSAGE = re.compile(
    r"^(?:\[(?P<file>.*?):(?P<line>\d+):\d+-\d+:\d+:\w+\] )?"
    r"(?P<level>Error|Warning|Notification): ",
    re.MULTILINE,
)
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})


class Message(NamedTuple):
    """One of omc's messages. `file` is empty if it names no place."""

    level: str
    file: str
    line: int
    text: str


def find_omc() -> Path | None:
    """Return the omc that is on the PATH, or else the one under `OPENMODELICAHOME`."""
    home = os.environ.get("OPENMODELICAHOME")
    program = shutil.which("omc") or (home and shutil.which("omc", path=Path(home, "bin")))
    return Path(program).absolute() if program else None


def require_omc() -> Path:
    """Return the program, or raise BuildError with the remedy."""
    if program := find_omc():
        return program
    raise BuildError(
        "OpenModelica's omc was not found; install it from openmodelica.org, and put it on the "
        "PATH or set OPENMODELICAHOME"
    )


def library_path() -> str:
    """Return where omc is to look for libraries. Left to itself, it tries to download some."""
    home = os.environ.get("APPDATA", "") if os.name == "nt" else Path.home()
    return os.environ.get("OPENMODELICALIBRARY") or str(Path(home, ".openmodelica", "libraries"))


def modelica_string(text: str | Path) -> str:
    """Return a Modelica string literal, whatever the text holds."""
    plain = text.as_posix() if isinstance(text, Path) else text
    return f'"{plain.translate(_ESCAPES)}"'


def run_script(script: str, folder: Path, environment: Mapping[str, str] | None = None) -> str:
    """Run a script with `folder` as the working folder, and return what omc printed."""
    program = require_omc()
    (folder / "script.mos").write_text(script, encoding="utf-8", errors="replace")
    command = [str(program), f"-n={min(os.cpu_count() or 1, _MOST_JOBS)}", "--locale=C"]
    try:
        done = subprocess.run(
            [*command, "script.mos"],
            cwd=folder,
            env=os.environ | {"OPENMODELICALIBRARY": library_path(), **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise BuildError(
            f"{program} cannot be started: {error.strerror}; install OpenModelica again"
        ) from error
    if done.returncode:
        raise BuildError(
            f"{program} ended with status {done.returncode}; see whether it works by itself\n"
            f"{done.stdout[-2000:]}".rstrip()
        )
    return done.stdout


def parse_messages(text: str) -> list[Message]:
    """Split what ``getErrorString()`` returned."""
    starts = list(_MESSAGE.finditer(text))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    return [
        Message(at["level"], at["file"] or "", int(at["line"] or 0), text[at.end() : end].strip())
        for at, end in zip(starts, ends, strict=False)
    ]
