"""Trips, the braking chopper, and DC sides of constant power and with a PV array."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from support.driven import DEVICES
from support.exported import example
from support.plant_bench import Bench

import lclsim
from lclsim.errors import InputError
from lclsim.results.summary import outcome

C = 1e-3
PV = {
    "open_circuit_voltage": 860,
    "short_circuit_current": 15,
    "mpp_voltage": 700,
    "mpp_current": 14,
}


def test_an_overcurrent_between_samples_trips_and_is_reported(tmp_path):
    steady = {"duration": 0.3, "controller.soft_start": 0.05, "converter.protection": {}}
    free = lclsim.run(example(values=steady | {"output.step": 1e-6}))
    currents = abs(np.array([free.waveforms[f"i_conv_{phase}"] for phase in "abc"])).max(axis=0)
    sampled, true = currents[::100].max(), currents.max()
    assert free.metrics["tripped"] == 0 and true > sampled + 0.3

    limit = round((sampled + true) / 2, 1)
    scenario = example(values=steady | {"converter.protection.overcurrent": limit})
    result = lclsim.run(scenario, out=tmp_path)
    first = free.waveforms.t[np.argmax(currents > limit)]
    assert first - 0.004 < result.metrics["trip_time_s"] <= first  # 1 us rows miss a corner or two
    assert result.metrics["peak_converter_current_a"] <= limit + 1e-4
    for each in (result, lclsim.load_results(tmp_path)):
        tone, headline = outcome(each)
        assert (each.metrics["tripped"], tone) == (1, "bad")
        assert headline.startswith(f"Tripped at {result.metrics['trip_time_s']:.6g} s: overcurrent")
        assert f"{limit:g} A" in headline


@pytest.mark.parametrize(
    ("current", "limit", "words"),
    [(10, {"dc_overvoltage": 750}, "overvoltage"), (-10, {"dc_undervoltage": 650}, "undervoltage")],
)
def test_the_dc_voltage_trips_when_the_capacitor_says(current, limit, words):
    link = {"capacitance": 20 * C, "source_current": current}
    values = {"converter.dc_link": link, "converter.protection": limit, "reference.p": 0}
    result = lclsim.run(example(values=values | {"duration": 0.12}))
    assert result.metrics["trip_time_s"] == pytest.approx(20 * C * 50 / 10, rel=2e-3)
    assert words in result.trip


def test_a_trip_holds_until_it_is_reset_and_stays_in_the_headline():
    changes = [(0.02, "protection.overcurrent", 5), (0.03, "protection.overcurrent", 40)]
    changes += [(0.04, "enabled", True), (0.05, "enabled", False), (0.06, "enabled", True)]
    events = [{"at": at, "set": {f"converter.{key}": value}} for at, key, value in changes]
    values = {"duration": 0.4, "converter.protection": {}, "events": events, "expect.tripped": True}
    result = lclsim.run(example(values=values))
    assert not result.waveforms["enabled"][201:600].any() and result.on_target
    tone, headline = outcome(result)
    assert tone == "warning"
    assert headline.startswith(
        "Tripped at 0.02 s: overcurrent, i_conv above 5 A; afterwards stable"
    )


@pytest.mark.parametrize("kind", ["pi", "direct_mpc"])
def test_three_levels_restart_after_a_trip_with_the_losses_of_an_untroubled_run(kind):
    changes = {"grid.phase": "90 deg"}, {"converter.enabled": False}, {"converter.enabled": True}
    events = [{"at": at, "set": c} for at, c in zip((0.1, 0.15, 0.2), changes, strict=True)]
    values = {"converter.levels": 3, "converter.losses": DEVICES, "controller": {"type": kind}}
    values |= {"converter.protection": {"overcurrent": 28}, "duration": 0.5}
    calm, tripped = (lclsim.run(example(values=values | {"events": e})) for e in ([], events))
    assert (calm.metrics["tripped"], tripped.metrics["tripped"]) == (0, 1) and tripped.on_target
    assert not tripped.waveforms["enabled"][abs(tripped.waveforms.t - 0.15) < 0.045].any()
    for name in ("conduction_loss_w", "switching_loss_w"):
        assert tripped.metrics[name] == pytest.approx(calm.metrics[name], rel=0.04)


def test_a_sweep_counts_its_trips():
    scenario = example(values={"duration": 0.25, "converter.protection": {}})
    rows = list(lclsim.sweep(scenario, {"converter.protection.overcurrent": [10, 40]}, jobs=1))
    assert [row["tripped"] for row in rows] == [1, 0] and "overcurrent" in rows[0]["cause"]


def lone_link(duration, steps, **link):
    """The DC voltage and i_dc of a link whose bridge takes no current from it."""
    everything = {"capacitance": C, "source_power": 1e-9, "pv": PV | {"irradiance": 0}}
    everything["chopper"] = {"resistance": 50, "on_voltage": 2000, "off_voltage": 1990}
    bench, rows = Bench({"converter.dc_link": everything | link}), []
    for _ in range(steps):
        bench.step(duration / steps)
        rows.append(bench.instance.getReal(bench._references(["v_dc", "plant_i_dc"])))
    return np.array(rows).T


def test_the_chopper_cycles_as_its_time_constant_says():
    chopper = {"resistance": 50, "on_voltage": 760, "off_voltage": 740}
    falling, rising = 50 * C * math.log((760 - 500) / (740 - 500)), C * 20 / 10
    duration = C * (760 - 650) / 10 + 25 * (falling + rising) + falling + rising / 2
    v_dc, i_dc = lone_link(duration, 1, source_current=10, chopper=chopper)
    assert (v_dc[0], i_dc[0]) == pytest.approx((750, 10), abs=1e-4)


@pytest.mark.parametrize("power", [5e3, -5e3])
def test_constant_power_changes_the_energy_evenly(power):
    v_dc, i_dc = lone_link(0.03, 30, source_power=power)
    energy = C / 2 * 650**2 + power * np.arange(1, 31) * 1e-3
    assert v_dc == pytest.approx(np.sqrt(2 * energy / C), rel=2e-5)
    assert v_dc * i_dc == pytest.approx(power, rel=2e-5)


def test_the_pv_curve_has_the_data_sheets_points_and_a_diodes_shape():
    v_dc, i_dc = lone_link(0.12, 1200, pv=PV, start_voltage=0)
    assert (i_dc[0], np.interp(700, v_dc, i_dc)) == pytest.approx((15, 14), rel=1e-4)
    assert v_dc[np.argmax(v_dc * i_dc)] == pytest.approx(700, abs=2)
    assert v_dc[-1] == pytest.approx(860, abs=1)

    # The single-diode model with a series resistance, fitted to the same figures.
    thermal = (2 * 700 - 860) / (14 / (15 - 14) + math.log(1 - 14 / 15))
    series = (860 - 700 + thermal * math.log(1 - 14 / 15)) / 14
    array = example(values={"converter.dc_link": {"capacitance": C, "pv": PV}}).converter.dc_link.pv
    for v, i in zip(v_dc[:700:10], i_dc[:700:10], strict=True):

        def excess(j, v=v):
            return 15 * (1 - math.exp((v + series * j - 860) / thermal)) - j

        assert i == pytest.approx(brentq(excess, -1, 16), abs=0.01 * 15)
        assert i == pytest.approx(array.current(v), abs=1e-4 * 15)


@pytest.mark.slow
def test_design_takes_the_slope_of_a_constant_power_at_the_reference():
    """At 750 V, a source of 5 kW has the tangent of twice its current behind 112.5 ohm."""
    tangent = {"source_current": 2 * 5e3 / 750, "load_resistance": 750**2 / 5e3}
    guarded = {"converter.protection": {"overcurrent": 1}, "converter.enabled": False}
    reviews = [
        lclsim.review_design(
            example(
                values={"converter.dc_link": {"capacitance": C} | link, "reference": {"v_dc": 750}}
                | more
            )
        )
        for link, more in (({"source_power": 5e3}, guarded), (tangent, {}))
    ]
    slowest = [np.sort(np.abs(review.loop.poles))[-4:] for review in reviews]
    assert slowest[0] == pytest.approx(slowest[1], abs=1e-5)  # it takes the nearest piece
    assert "converter.enabled, converter.protection: left out" in reviews[0].warnings[-1]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"converter.precharge": {"resistance": 5}}, "stiff DC source cannot be charged"),
        ({"converter.protection": {"dc_overvoltage": 5, "dc_undervoltage": 6}}, "every voltage"),
        ({"converter.dc_link": {"capacitance": C, "pv": PV | {"mpp_voltage": 35}}}, "whole array"),
        ({"events": [{"at": 0, "set": {"converter.protection.overcurrent": 5}}]}, "add one"),
    ],
)
def test_bad_values_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        example(values=values)
