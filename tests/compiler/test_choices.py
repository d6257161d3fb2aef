"""What a compiler chooses for a plant is said, and what the plant declares is respected."""

import pytest
from support.exported import example
from support.fmus import write_model
from support.openmodelica import needs_omc

from fmu_build import build_fmu
from lclsim.simulation.plant.plant import Plant
from pycontrollers.master import Experiment, Master, Playback, Timing
from pycontrollers.master.fmu import read_fmu
from pycontrollers.master.model_exchange import ModelExchangePlant

CHARGE = """
    parameter Real C = 1e-9, rate(start = 5000), gain(start = 0);
    input Real legs[3];
    Real q(start = 1e-9, nominal = 1e-9);
    output Real i_grid[3] = gain*legs, i_conv[3] = i_grid, v_cap[3] = i_grid, v_pcc[3] = i_grid;
    output Real v_dc = q/C;
    equation der(q) = -rate*q*q/C;"""
COMPILERS = ["builtin", pytest.param("openmodelica", marks=[needs_omc, pytest.mark.slow])]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_run_names_the_values_that_nobody_gave(tmp_path, compiler):
    (file,) = write_model(tmp_path, CHARGE).files
    own = {"model": "M", "files": file, "parameters": {"gain": 2}}
    warnings = " ".join(Plant(example("basic", {"plant": own}), compiler).warnings)
    assert "no value is given for rate, so" in warnings
    assert ("OpenModelica holds q to" in warnings) == (compiler == "openmodelica")


@pytest.mark.parametrize("compiler", COMPILERS)
def test_model_exchange_integrates_a_small_state_by_its_nominal_value(tmp_path, compiler):
    fmu = read_fmu(build_fmu(write_model(tmp_path, CHARGE), compiler))
    with ModelExchangePlant(fmu) as plant:
        plant.initialise({})
        master = Master(plant, Playback([0], [[0, 0, 0]]), Experiment(5e-3, Timing(1e-3, False)))
        master.run()
        trace = master.trace()
    # Each of many steps may be off by 1e-5. Without the nominal value, the error is 0.9.
    assert trace["v_dc"] == pytest.approx(1 / (1 + 5000 * trace["t"]), abs=5e-4)
