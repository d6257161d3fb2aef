"""Built FMUs are valid, and work in a tool that knows nothing of this project."""

import math
import zipfile

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.validation import validate_fmu
from support.fmus import MODELS, build_fixture

from fmu_build import BuildError, ModelSpec, build_fmu, pack_fmu
from fmu_build.builtin import RUNTIME, runtime_options
from fmu_build.description import FmuDescription, Variable
from fmu_build.frontend import translate
from fmu_build.layout import binary_path, write_description
from fmu_build.toolchain import compile_library, host_platform

INTERFACES = ["CoSimulation", "ModelExchange"]


@pytest.fixture(scope="module")
def plant_file(tmp_path_factory):
    target = tmp_path_factory.mktemp("packed") / "plant.fmu"
    pack_fmu(build_fmu(ModelSpec("GridConverter.Plants.Plant")), target)
    return str(target)


@pytest.fixture(scope="module")
def fmi3_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fmi3")
    model = translate(ModelSpec("Circuits.Linear", (MODELS,)), defaults={"l2.L": 7, "u": 2})
    (folder / "model.h").write_text(model.header)
    write_description(folder, model.description, 3)
    binary = binary_path(folder, "Linear", 3, host_platform())
    compile_library(RUNTIME / "plant_fmu.c", binary, runtime_options(3, folder))
    pack_fmu(folder, folder.with_suffix(".fmu"))
    return str(folder.with_suffix(".fmu"))


def test_fmpy_validates_both_versions(plant_file, fmi3_file):
    assert validate_fmu(plant_file) == []
    assert validate_fmu(fmi3_file) == []
    assert validate_fmu(str(build_fixture("Language.Showcase"))) == []
    assert not [name for name in zipfile.ZipFile(plant_file).namelist() if name.startswith(".")]


def test_the_plant_has_units_and_descriptions(plant_file):
    variables = {v.name: v for v in read_model_description(plant_file).modelVariables}
    assert (variables["filter.L1"].unit, variables["i_grid[1]"].unit) == ("H", "A")
    assert all(v.description for v in variables.values() if v.causality in ("input", "output"))


@pytest.mark.parametrize("interface", INTERFACES)
def test_fmpy_simulates_the_plant(plant_file, interface):
    # With the grid at zero, a held leg drives the direct current that the resistances allow.
    values = {"grid.voltage": 0, "legs[1]": 1, "filter.R1": 20, "filter.R2": 10, "filter.Rc": 5}
    result = simulate_fmu(plant_file, fmi_type=interface, stop_time=0.02, start_values=values)
    assert result["i_grid[1]"][-1] == pytest.approx(2 / 3 * result["v_dc"][-1] / 30, rel=1e-4)


def test_fmpy_simulates_the_plant_with_no_options(plant_file):
    result = simulate_fmu(plant_file)
    assert np.abs(result["v_pcc[1]"]).max() == pytest.approx(400 * math.sqrt(2 / 3))


@pytest.mark.parametrize("interface", INTERFACES)
def test_fmi3_with_chosen_defaults(fmi3_file, interface):
    starts = {v.name: v.start for v in read_model_description(fmi3_file).modelVariables}
    assert (float(starts["l2.L"]), float(starts["u"])) == (7, 2)
    result = simulate_fmu(fmi3_file, fmi_type=interface, stop_time=1.0)
    assert result["seriesCurrent"][-1] == pytest.approx(1 - math.exp(-2 / 8), rel=1e-3)


def test_a_default_for_an_unknown_parameter_is_refused():
    with pytest.raises(BuildError, match=r"l2\.l is not a parameter.*did you mean l2\.L"):
        translate(ModelSpec("Circuits.Linear", (MODELS,)), defaults={"l2.l": 7})


@pytest.mark.parametrize("version", [2, 3])
def test_a_sampled_unit_with_awkward_text_is_valid(tmp_path, version):
    variables = (
        Variable("gain", 5, "parameter", "fixed", 1e-5, "Ohm", "</Real> & \x07", minimum=0),
        Variable("duty", 9, "output", "discrete"),
        Variable("time", 2, "independent"),
    )
    sampled = {"step_size": 1e-4, "internal_step": 1e-4}
    fmu = FmuDescription('a "<b>"', "Unit", "{1}", variables, source_files=("unit.c",), **sampled)
    write_description(tmp_path, fmu, version)
    assert validate_fmu(str(tmp_path)) == []
    read = read_model_description(str(tmp_path))
    assert (read.modelName, read.modelExchange) == ('a "<b>"', None)
    assert read.modelVariables[0].description.startswith("</Real> & ")
    assert [unknown.variable.name for unknown in read.outputs] == ["duty"]
