"""The programs that a release's manual showed must always run. Never rewrite them."""

from pathlib import Path

import pytest
from support.manual import run_page

PAGES = sorted(Path(__file__).parent.glob("manual*/*.md"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_a_released_manuals_programs_run(page, tmp_path, monkeypatch):
    run_page(page, tmp_path, monkeypatch)
