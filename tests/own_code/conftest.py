import pytest
from support.manual import FILE_NAME, ROOT, blocks

import lclsim


@pytest.fixture(scope="session")
def basic():
    return lclsim.load_scenario(ROOT / "scenarios/examples/basic.yaml")


@pytest.fixture(scope="session")
def resonant(tmp_path_factory):
    """The folder of the manual's C."""
    folder = tmp_path_factory.mktemp("resonant")
    for language, text in blocks(ROOT / "docs/own-c-and-fmus.md"):
        if language == "c":
            (folder / FILE_NAME.match(text)[1]).write_text(text)
    return folder
