"""Runs what the manual shows, and follows its links."""

import re

import pytest
from support.manual import BLOCK, ROOT, blocks, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def has_something_to_run(page):
    return any(language in ("console", "python") for language, _ in blocks(page))


@pytest.mark.parametrize("page", [*filter(has_something_to_run, PAGES)], ids=page_name)
def test_what_the_page_shows_runs(page, tmp_path, monkeypatch):
    run_page(page, tmp_path, monkeypatch)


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
