"""A user's own Modelica model or FMU as the plant."""

import shutil

import numpy as np
import pytest
from support.plant_bench import BASE, Bench

import lclsim
from fmu_build import pack_fmu
from lclsim.errors import InputError
from lclsim.simulation.plant import Plant
from pycontrollers.errors import SetupError

# Nothing of the library and none of its names but filter.L1: an inductor on a resistor.
FOREIGN = """
model Foreign
  model Choke
    parameter Real L1 = 1;
    parameter Real R1 = 0.25;
  end Choke;
  Choke filter;
  parameter Real rail = 100;
  parameter Real half = rail/2;
  input Real gate[3];
  output Real current[3](each start = 0, each fixed = true);
  output Real ua = current[1], ub = current[2], uc = current[3];
  output Real v_dc = 2*half;
equation
  filter.L1*der(current) = v_dc*gate - (1 + filter.R1)*current;
end Foreign;
"""
SIGNALS = {"legs": "gate", "i_grid": "current", "i_conv": "current", "v_cap": "current"}
SIGNALS |= {"v_pcc_a": "ua", "v_pcc_b": "ub", "v_pcc_c": "uc"}
BANK = {"plant.model": "GridConverter.Examples.OwnPlants.CapacitorBank", "grid.inductance": 1e-3}


@pytest.fixture(scope="module")
def foreign(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "Foreign.mo"
    path.write_text(FOREIGN)
    return {"plant": {"model": "Foreign", "files": path, "signals": SIGNALS}}


def test_signals_are_mapped_and_values_reach_parameters_of_the_same_name(foreign):
    bench = Bench(foreign | {"plant.parameters": {"rail": 220}})
    bench.step(2e-3, (1, 0, 0))
    assert bench.read("i_grid")[0] == pytest.approx(200 * (1 - np.exp(-2e-3 * 1.1 / 3.4e-3)))
    (warning,) = bench.plant.warnings
    assert "filter.C" in warning
    assert "grid.voltage" in warning
    assert "filter.L1" not in warning


def test_a_default_that_replaces_the_models_value_gets_a_warning(foreign):
    plant = Plant(BASE.with_values(foreign | {"filter.R1": 0}))
    assert "filter.R1 = 0.25 with 0" in plant.warnings[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"plant.signals.v_pcc_b": None}, r'no "v_pcc\[2\]"; map v_pcc_b .*ua, ub, uc'),
        ({"plant.signals.legs": "gates"}, r'no "gates\[1\]" for leg_a; did you mean "gate\[1\]"'),
        ({"breaker.closed": True}, 'no "breaker_closed"'),
        ({"plant.parameters": {"rial": 1}}, r'parameters\.rial: .*did you mean "rail"'),
        ({"plant.parameters": {"half": 1}}, r"parameters\.half: cannot be set"),
        ({"grid.inductance": 1e-3}, r"grid\.inductance: would have no effect"),
        ({"grid.distortion": "flat"}, r"grid\.distortion: would have no effect"),
        ({"load.resistance": 30}, r"load\.resistance: would have no effect"),
    ],
)
def test_what_the_model_lacks_is_named(foreign, values, message):
    with pytest.raises(InputError, match=message):
        Plant(BASE.with_values(foreign).with_values(values))


@pytest.mark.parametrize("key", ["grid.voltage", "grid.sag.residual", "filter.C"])
def test_an_event_that_would_not_reach_the_model_is_refused(foreign, key):
    events = [{"at": 0.01, "set": {key: 0.5}}]
    with pytest.raises(InputError, match=f"{key.removesuffix('.residual')}.*would have no effect"):
        lclsim.run(BASE.with_values(foreign | {"events": events}))


def test_events_reach_the_models_own_parameters(foreign):
    events = [{"at": 0.01, "set": {"plant.parameters.rail": 50}}]
    result = lclsim.run(BASE.with_values(foreign | {"events": events, "duration": 0.02}))
    assert result.waveforms["v_dc"][[0, -1]] == pytest.approx([100, 50])


def test_events_reach_parameters_with_dotted_names():
    scenario = BASE.with_values(BANK | {"plant.parameters": {"bank.C": 1e-4}})
    now = scenario.with_values({"plant.parameters.bank.C": 2e-4, "plant.parameters.bank.R": 3})
    values = Plant(scenario).parameters(now)
    assert (values["bank.C"], values["bank.R"]) == (2e-4, 3)


def test_a_model_that_extends_the_plant_gets_the_circuit_that_the_scenario_needs():
    bench = Bench(BANK | {"converter.dc_link": {"capacitance": 1e-3, "source_current": 5}})
    bench.step(2e-3)
    assert bench.read("v_dc") == pytest.approx(660)


def test_a_ready_fmu_gives_the_results_of_its_model(tmp_path):
    scenario = BASE.with_values({"duration": 0.04, "reference.p": 5e3, "grid.inductance": 1e-3})
    pack_fmu(Plant(scenario).folder, tmp_path / "plant.fmu")
    ready = lclsim.run(scenario.with_values({"plant.fmu": tmp_path / "plant.fmu"}))
    # To rounding, as a plant that is not known is read more often between its samples.
    own = lclsim.run(scenario).waveforms["i_grid_a"]
    assert np.abs(ready.waveforms["i_grid_a"] - own).max() < 1e-9


def test_a_missing_binary_is_named(tmp_path):
    folder = shutil.copytree(Plant(BASE).folder, tmp_path / "plant")
    shutil.rmtree(folder / "binaries")
    with pytest.raises((InputError, SetupError), match="has no binaries/"):
        lclsim.run(BASE.with_values({"plant.fmu": folder}))
