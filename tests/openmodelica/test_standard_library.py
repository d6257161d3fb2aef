"""The shipped models from the Standard Library, and plants that only OpenModelica can compile."""

import numpy as np
import pytest
from fmpy import read_model_description
from support.exported import example
from support.openmodelica import needs_omc, needs_standard_library

import lclsim
from fmu_build import BuildError
from lclsim.scenario.shipped import shipped_folder
from lclsim.simulation.preflight import preflight

FOLDER = shipped_folder() / "standard_library"
SHORT = {"duration": 0.04, "expect": {}}
CHANGED = {"filter.L1": 3e-3, "filter.C": 15e-6, "grid.voltage": 380, "converter.dc_voltage": 650}


def shipped(name, values=None):
    return lclsim.load_scenario(FOLDER / f"{name}.yaml").with_values(values or {})


@needs_standard_library
@pytest.mark.parametrize("compiler", ["builtin", pytest.param("openmodelica", marks=needs_omc)])
def test_the_plant_follows_the_scenario_like_the_built_in_one(compiler):
    assert lclsim.run(shipped("msl_plant"), compiler=compiler).passed
    values = SHORT | CHANGED | {"events": [{"at": 0.02, "set": {"filter.L2": 4e-3}}]}
    found = lclsim.run(shipped("msl_plant", values), compiler=compiler).waveforms
    expected = lclsim.run(example("basic", values)).waveforms
    assert found["i_grid_a"] == pytest.approx(expected["i_grid_a"], abs=1e-3)


@needs_standard_library
@needs_omc
def test_ideal_diodes_go_on_to_openmodelica_and_say_so():
    scenario = shipped("msl_rectifier")
    assert "leaves it to OpenModelica" in " ".join(preflight(scenario))
    result = lclsim.run(scenario)
    assert result.passed, result.checks
    assert "compiled with OpenModelica, as the built-in" in " ".join(result.warnings)


@needs_standard_library
@needs_omc
def test_such_a_plant_exports_with_the_scenarios_values(tmp_path):
    scenario = shipped("msl_rectifier", SHORT | CHANGED | {"grid.phase_scale": [1, 0.9, 1]})
    path = tmp_path / "rig.fmu"
    assert "OpenModelica's FMU" in " ".join(lclsim.export_fmu(scenario, "plant", path))
    starts = {each.name: each.start for each in read_model_description(path).modelVariables}
    assert [float(starts[name]) for name in ("filter.L1", "grid.phaseScale[2]")] == [3e-3, 0.9]
    found, expected = (
        lclsim.run(each).waveforms["i_grid_a"]
        for each in (scenario.with_values({"plant.fmu": path}), scenario)
    )
    assert np.allclose(found, expected, atol=1e-3)
    for part, fmi, message in [("loop", 2, "A loop needs"), ("plant", 3, "only as FMI 2")]:
        with pytest.raises(BuildError, match=message):
            lclsim.export_fmu(scenario, part, path, fmi=fmi)
