"""The shipped conditions, their transfer to other plants, and the search for the weakest grid."""

import math
import shutil

import numpy as np
import pytest
from support.plants import PLANTS

from lclsim import InputError, load_scenario
from lclsim.studies.comparison.battery import Battery, plant_file
from lclsim.studies.comparison.weakest import find_weakest
from lclsim.studies.tuning import grids
from lclsim.studies.tuning.delivery import transfer_limit
from lclsim.studies.tuning.goal import bare

FOLDER = plant_file(None).parent


def scenarios(battery, conditions=None):
    return {c.name: c.on(battery.plant).scenario for c in conditions or battery.conditions}


def test_on_its_own_plant_a_condition_is_its_file():
    unnamed = {"name": None, "description": None}
    found = scenarios(Battery.load(None, None))
    files = sorted(FOLDER.glob("[0-9]*.yaml"))
    assert len(files) == len(found) == 13
    for path, scenario in zip(files, found.values(), strict=True):
        assert scenario.with_values(unnamed) == bare(load_scenario(path)).with_values(unnamed)


def test_no_controller_is_tuned_on_a_condition_that_it_is_judged_in():
    battery = Battery.load(None, None)
    judged = [scenario.grid for scenario in scenarios(battery).values()]
    assert not [s for s in scenarios(battery, battery.tuning_grids).values() if s.grid in judged]


def test_conditions_keep_their_size_in_per_unit_on_another_plant():
    plant = PLANTS["weights2022"].scenario("pi", grid={"inductance": 1e-3})  # 250 V, 60 Hz
    battery = Battery.load(None, plant)
    found = scenarios(battery)
    assert (found["stiff"].filter, found["stiff"].reference.p) == (plant.filter, 4980)
    assert found["stiff"].grid.inductance == 0
    assert "grid.inductance" in battery.warnings[0]
    assert found["power_step"].reference.p == 2490
    assert found["power_step"].events[0].set == {"reference.p": 4980}
    assert found["frequency_step"].events[0].set == {"grid.frequency": 61.2}
    assert found["scr_2"].grid.short_circuit_ratio == 2
    noise = found["dead_time_and_noise"].sensors
    assert noise.i_grid.noise == pytest.approx(0.1 * (4980 / 250) / (10_000 / 400))
    assert noise.v_pcc.noise == pytest.approx(1.6 * 250 / 400)


@pytest.mark.parametrize(("name", "share"), [("small_filter", 0.7), ("large_filter", 1.3)])
def test_a_model_error_changes_the_filter_and_not_what_the_controller_believes(name, share):
    plant = PLANTS["guo2023"].scenario("pi")
    battery = Battery.load(None, plant)
    condition = next(each for each in battery.conditions if each.name == name)
    scenario = condition.on(battery.plant.with_values({"controller.model.L2": 7e-3})).scenario
    for key in ("L1", "C", "L2"):
        assert scenario.value(f"filter.{key}") == pytest.approx(
            share * plant.value(f"filter.{key}")
        )
    model = scenario.controller.model
    assert pytest.approx((2.4e-3, 60e-6, 7e-3)) == (model.L1, model.C, model.L2)


def test_a_condition_may_not_favour_a_controller(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    (tmp_path / "odd.yaml").write_text("extends: plant.yaml\ncontroller: {bandwidth: 200 Hz}\n")
    with pytest.raises(InputError, match=r"odd.yaml:2: controller.bandwidth: .* for all"):
        Battery.load(tmp_path, None)


@pytest.mark.parametrize("power", [1, -1, 0.8 + 0.6j, 0.8 - 0.6j])
@pytest.mark.parametrize("angle", [math.pi / 2, math.atan(5), 0.5])
def test_the_transfer_limit_is_the_least_source_voltage_over_all_pcc_voltages(power, angle):
    impedance, pcc = np.exp(1j * angle), np.linspace(0.2, 3, 20_001)
    source = pcc - impedance * np.conj(power / pcc)
    assert transfer_limit(complex(power), impedance) == pytest.approx(
        min(abs(source)) ** 2, abs=1e-6
    )


@pytest.mark.parametrize("boundary", [1.7, 2.34, 13.0])
def test_the_weakest_grid_is_found_from_the_working_side(boundary):
    found = find_weakest(lambda ratios: ["weak" * (r < boundary) for r in ratios], 1.608)
    assert boundary <= found.ratio <= 1.02 * boundary
    assert (found.cause, found.gaps) == ("weak", [])


def test_the_search_stops_at_the_transfer_limit_and_shows_gaps():
    found = find_weakest(lambda ratios: ["stiff" * (r > 15) for r in ratios], 1.608)
    assert (found.ratio, min(found.faults), found.gaps) == (1.61, 1.61, [50, 20])
    assert find_weakest(lambda ratios: ["never"] * len(ratios), 1.608).ratio is None


@pytest.mark.parametrize(("kind", "is_tried"), [("pi", False), ("grid_forming", True)])
def test_a_weaker_grid_is_held_out_if_this_controller_could_carry_the_power(kind, is_tried):
    plant = Battery.load(None, None).plant
    weak = plant.with_values({"controller": kind, "grid.short_circuit_ratio": 2.4})
    names = [name for name, _, _ in grids._neighbours([grids.Case("weak", {}, weak)])]
    assert any(name.startswith("weaker") for name in names) == is_tried
