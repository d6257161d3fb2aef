"""Which values compile something, and which are refused."""

import pytest
from support.plant_bench import BASE

from lclsim.errors import InputError
from lclsim.scenario.changeable import check_changeable
from lclsim.scenario.circuit import Circuit
from lclsim.scenario.shipped import shipped_folder
from lclsim.simulation.plant import Plant

RECORDING = {"grid.recording": shipped_folder() / "examples" / "recorded_grid.csv"}
LC = {"filter.L2": 0, "filter.R2": 0, "filter.Rc": 0}


def harmonics(count):
    return [{"order": 2 + n, "magnitude": 0.01} for n in range(count)]


def test_changing_values_compiles_nothing():
    first, builds = Plant(BASE), []
    values = {"filter.L1": 1e-3, "filter.Rc": 0, "grid.harmonics": harmonics(4)}
    values |= {"grid.inductance": [0, 1e-3, 2e-3], "grid.sag.type": "F", "start": "discharged"}
    assert Plant(BASE.with_values(values), on_build=builds.append).folder == first.folder
    assert not builds


def test_the_scenario_sets_every_parameter_of_the_plant():
    plant = Plant(BASE)
    exposed = {name for name, each in plant.fmu.variables.items() if each.causality == "parameter"}
    assert set(plant.parameters(BASE)) == exposed


def test_there_is_room_for_the_harmonics_that_events_add():
    events = [
        {"at": 0.2, "set": {"grid.distortion": "en50160"}},
        {"at": 0.1, "set": {"grid.harmonics": harmonics(9)}},
        {"at": 0.3, "set": {"grid.harmonics": []}},
    ]
    assert Circuit.of(BASE.with_values({"events": events})).harmonic_slots >= 9 + 24


def test_voltage_and_frequency_events_leave_the_impedance_of_a_ratio_alone():
    scenario = BASE.with_values({"grid.short_circuit_ratio": 4, "grid.x_over_r": 3})
    plant = Plant(scenario)
    before = plant.parameters(scenario)
    after = plant.parameters(scenario.with_values({"grid.voltage": 200, "grid.frequency": 47}))
    assert {name for name in before if before[name] != after[name]} == {
        "grid.voltage",
        "grid.frequency",
    }


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (LC, r"filter\.C: lies directly across the ideal source"),
        (LC | {"grid.inductance": [1e-3, 0, 0]}, "lies directly across"),
        ({"grid.short_circuit_ratio": 3, "grid.inductance": 1e-3}, r"grid\.inductance: .*one of"),
        ({"grid.short_circuit_ratio": 3, "converter.rated_power": None}, "add converter.rated"),
        ({"grid.x_over_r": 3}, r"grid\.x_over_r: goes with"),
        ({"grid.inductance": [1e-3, 1e-3]}, "three"),
        ({"grid.inductance": [1e-3, -1e-3, 0]}, r"grid\.inductance\.1"),
        ({"load.resistance": [32, 0, 32]}, "short circuit"),
        (RECORDING | {"grid.harmonics": harmonics(1)}, r"grid\.harmonics: has no effect"),
        ({"plant": {"parameters": {"x": 1}}}, "either `model`"),
        ({"plant": {"model": "M", "signals": {"i_gird_a": "x"}}}, 'did you mean "i_grid_a"'),
    ],
)
def test_contradictions_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        BASE.with_values(values)


@pytest.mark.parametrize(
    ("values", "key", "reason"),
    [
        ({}, "converter.delay", "fixed at the start"),
        ({}, "converter.rated_power", "fixed at the start"),
        ({}, "load.resistance", "no `load` section"),
        ({}, "breaker.closed", "no `breaker` section"),
        ({}, "converter.dc_link.capacitance", "no `converter.dc_link` section"),
        ({"converter.dc_link.capacitance": 1e-3}, "converter.dc_voltage", "reference.v_dc"),
        ({"filter.C": 0}, "filter.Rc", "no capacitor"),
        (RECORDING, "grid.sag.residual", "grid.recording"),
        (RECORDING, "grid.recording.scale", "fixed at the start"),
    ],
)
def test_what_cannot_change_is_refused_by_name(values, key, reason):
    with pytest.raises(InputError, match=f"{key}: cannot change during a run: .*{reason}"):
        check_changeable(BASE.with_values(values), key)


@pytest.mark.parametrize(
    ("values", "change"),
    [
        ({}, {"filter.C": 0}),
        ({"filter.C": 0}, {"filter.C": 1e-6}),
        ({"load.resistance": 32}, {"filter.L2": 0}),
        ({"filter.L2": 0}, {"filter.L2": 1e-3}),
    ],
)
def test_an_event_that_needs_other_equations_is_refused(values, change):
    scenario = BASE.with_values(values)
    with pytest.raises(InputError, match=next(iter(change))):
        Circuit.of(scenario).check_reachable(scenario.with_values(change))
