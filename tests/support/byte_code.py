"""A fixture for tests that start many processes."""

from pathlib import Path

import pytest


@pytest.fixture(scope="module", autouse=True)
def cached_byte_code():
    """These tests start many processes, which would otherwise each compile all that they import."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("PYTHONPYCACHEPREFIX", str(Path(__file__).parents[2] / "build" / "pycache"))
        yield
