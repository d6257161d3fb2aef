"""Every shipped example meets its own `expect` block."""

import pytest

import lclsim
from lclsim.scenario.shipped import shipped_folder

EXAMPLES = sorted((shipped_folder() / "examples").glob("*.yaml"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example(path):
    result = lclsim.run(path, compiler="builtin")
    assert result.checks
    assert result.passed, result.checks
