"""The master's integrator on the model-exchange side of the built-in FMU, whose own is exact."""

import pytest
from support.agreement import largest_difference

import lclsim
from lclsim.scenario import load_scenario
from lclsim.scenario.shipped import shipped_folder
from lclsim.simulation import preparation
from pycontrollers.master.model_exchange import ModelExchangePlant

HIGH_ORDERS = [{"order": 5, "magnitude": 0.04}, {"order": 49, "magnitude": 0.02}]
CHANGES = [
    {"at": "10.013 ms", "set": {"grid.inductance": "0.3 mH", "converter.dc_voltage": 720}},
    {"at": "15 ms", "set": {"grid.frequency": 48, "grid.phase": "10 deg"}, "ramp": "5 ms"},
]


@pytest.mark.parametrize(
    ("name", "values", "bound"),
    [
        pytest.param("distorted_grid", {}, 1e-6, id="extrapolated steps"),
        pytest.param("distorted_grid", {"grid.harmonics": HIGH_ORDERS}, 1e-5, id="fast source"),
        pytest.param("distorted_grid", {"events": CHANGES}, 1e-6, id="changed parameters"),
        pytest.param("basic", {"converter.dead_time": "2 us"}, 1e-6, id="uneven steps"),
        pytest.param("basic", {"converter.bridge": "averaged"}, 1e-5, id="analogue inputs"),
        pytest.param(
            "breaker",
            {"events": [{"at": "20 ms", "set": {"breaker.closed": False}}]},
            1e-5,
            id="stiff",
        ),
    ],
)
def test_waveforms_are_those_of_the_exact_stepper(name, values, bound, monkeypatch):
    path = shipped_folder() / "examples" / f"{name}.yaml"
    scenario = load_scenario(path, {**values, "duration": "40 ms"})
    exact = lclsim.run(scenario, compiler="builtin")
    monkeypatch.setattr(preparation, "open_plant", lambda fmu, loader: ModelExchangePlant(fmu))
    integrated = lclsim.run(scenario, compiler="builtin")
    assert 0 < largest_difference(exact.waveforms, integrated.waveforms) < bound
