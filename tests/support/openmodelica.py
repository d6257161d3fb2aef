"""Runs scripts in the real omc."""

import re

import numpy as np
import pytest

from fmu_build import omc
from fmu_build.standard_library import find_standard_library

needs_omc = pytest.mark.skipif(omc.find_omc() is None, reason="OpenModelica is not installed")
needs_standard_library = pytest.mark.skipif(
    "Modelica" not in find_standard_library(()),
    reason="the Modelica Standard Library is not installed",
)


def run_omc(folder, package, script, model=""):
    """Load a library and `model Test`, run the script, and see that omc has no complaint."""
    (folder / "Test.mo").write_text(f"model Test\n{model}\nend Test;\n")
    loading = f'loadFile({omc.modelica_string(package)}); loadFile("Test.mo");'
    printed = omc.run_script(f"{loading}\n{script}\ngetErrorString();", folder)
    assert not re.search(r"\b(Error|Warning): ", printed), printed[:3000]
    return printed


def simulate(folder, package, model, stop, outputs, before="", intervals=2000):
    """Return the columns that match `outputs`, named without their punctuation."""
    options = f'stopTime={stop}, numberOfIntervals={intervals}, tolerance=1e-8, outputFormat="csv"'
    script = f'{before} simulate(Test, {options}, variableFilter="{outputs}");'
    printed = run_omc(folder, package, script, model)
    assert "simulation finished successfully" in printed, printed
    return np.genfromtxt(folder / "Test_res.csv", delimiter=",", names=True)
