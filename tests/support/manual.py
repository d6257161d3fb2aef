"""Runs the code blocks of a Markdown page.

In order: a block whose first line is a comment with a file name is saved under that name, each `$`
line of a `console` block is run, and so is each `python` block. A command must succeed unless it
ends in `# exit N`.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from lclsim.cli import main

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) ([\w-]+\.(?:yaml|py|mo|csv|c|h))\n")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run_command(line):
    expected = re.search(r"# exit (\d)$", line)
    program, *arguments = shlex.split(line, comments=True)
    if program == "lclsim":
        status = main(arguments)
    else:
        assert program == "python", f"the manual's console blocks run lclsim or python: {line}"
        status = subprocess.run([sys.executable, *arguments], check=False).returncode
    assert status == (int(expected[1]) if expected else 0), line


def run_page(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace = {"__name__": "manual"}
    for language, text in blocks(page):
        if name := FILE_NAME.match(text):
            Path(name[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "console":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("$ "):
                    run_command(line[2:])
