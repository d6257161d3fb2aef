"""Runs what the manual shows.

On each page, in order: a block whose first line is a comment with a file name is saved under that
name, each `$` line of a `console` block is run, and so is each `python` block. A command must
succeed unless it ends in `# exit N`.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lclsim.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) ([\w-]+\.(?:yaml|py|mo|csv))\n")
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def has_something_to_run(page):
    return any(language in ("console", "python") for language, _ in blocks(page))


def run_command(line):
    expected = re.search(r"# exit (\d)$", line)
    program, *arguments = shlex.split(line, comments=True)
    if program == "lclsim":
        status = main(arguments)
    else:
        assert program == "python", f"the manual's console blocks run lclsim or python: {line}"
        status = subprocess.run([sys.executable, *arguments], check=False).returncode
    assert status == (int(expected[1]) if expected else 0), line


@pytest.mark.parametrize("page", [*filter(has_something_to_run, PAGES)], ids=page_name)
def test_what_the_page_shows_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace = {"__name__": "manual"}
    for language, text in blocks(page):
        if name := FILE_NAME.match(text):
            Path(name[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page_name(page), "exec"), namespace)
        elif language == "console":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("$ "):
                    run_command(line[2:])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in LINK.findall(BLOCK.sub("", page.read_text(encoding="utf-8"))):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page_name(page)}: {path}#{anchor}")
    assert not broken


def test_the_readme_lists_every_page():
    linked = {path for path, _ in LINK.findall((ROOT / "README.md").read_text(encoding="utf-8"))}
    assert {page_name(page) for page in (ROOT / "docs").glob("*.md")} <= linked
