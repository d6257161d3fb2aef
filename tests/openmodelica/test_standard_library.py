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


SAMPLED = """
model Sampled
  model Impedance
    parameter Real L[3] = {1, 1, 1};
  end Impedance;
  Impedance gridImpedance;
  parameter Real rail = 1;
  input Real legs[3], breaker_closed;
  Real i[3](each start = 0, each fixed = true);
  discrete Real held(start = 0, fixed = true);
  output Real i_grid[3] = i, v_dc = rail + held;
equation
  gridImpedance.L.*der(i) = breaker_closed*rail*legs - 10*i;
  when sample(0.01, 0.01) then
    held = pre(held) + 1;
  end when;
end Sampled;
"""


@needs_omc
def test_a_plant_that_needs_openmodelica_exports_with_the_scenarios_values(tmp_path):
    (tmp_path / "Sampled.mo").write_text(SAMPLED)
    plant = {
        "model": "Sampled",
        "files": tmp_path / "Sampled.mo",
        "signals": {"i_conv": "i_grid", "v_cap": 0, "v_pcc": 0},
        "parameter_names": {"converter.dc_voltage": "rail"},
    }
    scenario = example("basic", {"plant": plant, "grid.inductance": [1e-3, 2e-3, 3e-3]})
    path = tmp_path / "rig.fmu"
    assert "OpenModelica's FMU" in " ".join(lclsim.export_fmu(scenario, "plant", path))
    starts = {each.name: each.start for each in read_model_description(path).modelVariables}
    names = ("rail", "gridImpedance.L[2]", "breaker_closed")
    assert [float(starts[name]) for name in names] == [700, 2e-3, 1]
    found, expected = (
        lclsim.run(each).waveforms["i_grid_a"]
        for each in (scenario.with_values({"plant.fmu": path}), scenario)
    )
    assert expected.max() > 1
    assert np.allclose(found, expected, atol=1e-3)
    for part, fmi, message in [("loop", 2, "A loop needs"), ("plant", 3, "only as FMI 2")]:
        with pytest.raises(BuildError, match=message):
            lclsim.export_fmu(scenario, part, path, fmi=fmi)
