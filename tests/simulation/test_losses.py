"""The semiconductors' losses against closed formulas and averaged integrals."""

import numpy as np
import pytest
from support.driven import DEVICES, at_point
from support.exact_loop import CASE
from support.exported import Instance, example, exported

import lclsim
from lclsim.errors import InputError

M, PEAK = 0.9, 40.0
PER_JOULE = 10e3 * (PEAK / 40) * (700 / 600) / np.pi  # W for each J of the data sheet


def losses(lag, **converter):
    return lclsim.run(at_point(PEAK, lag, **{"losses": DEVICES} | converter)).metrics


@pytest.mark.parametrize("bridge", ["switched", "averaged"])
@pytest.mark.parametrize("lag", [0, np.arccos(0.8), np.pi / 2, np.pi])
def test_two_levels_follow_the_closed_formulas(lag, bridge):
    metrics, total = losses(lag, modulation="sine", bridge=bridge), 0
    for kind, sign, v0, r, energy in (
        ("transistor", 1, 0.8, 0.025, 8e-3),
        ("diode", -1, 0.9, 0.02, 2e-3),
    ):
        k = sign * M * np.cos(lag)
        conduction = v0 * PEAK * (0.5 / np.pi + k / 8) + r * PEAK**2 * (1 / 8 + k / (3 * np.pi))
        assert metrics[f"{kind}_conduction_loss_w"] == pytest.approx(conduction, rel=0.005)
        # A diode recovers at the foot of the current's ripple, which the formula does not know.
        near = 0.005 if kind == "transistor" or bridge == "averaged" else 0.03
        assert metrics[f"{kind}_switching_loss_w"] == pytest.approx(energy * PER_JOULE, rel=near)
        total += 6 * conduction
    assert metrics["conduction_loss_w"] == pytest.approx(total, rel=0.005)
    assert metrics["switching_loss_w"] == pytest.approx(6 * 10e-3 * PER_JOULE, rel=0.01)
    lost, power = metrics["conduction_loss_w"] + metrics["switching_loss_w"], metrics["p_w"]
    if lag in (0, np.pi):
        taken, given = (power + lost, power) if lag == 0 else (-power, -power - lost)
        assert metrics["efficiency_percent"] == pytest.approx(100 * given / taken)


@pytest.mark.parametrize(("power_factor", "share"), [(1, 0.5), (0.8, 0.6)])
def test_dpwm1_spares_switching_loss(power_factor, share):
    clamped = losses(np.arccos(power_factor), modulation="dpwm1")
    assert clamped["switching_loss_w"] == pytest.approx(share * 6 * 10e-3 * PER_JOULE, rel=0.02)
    assert clamped["switching_frequency_hz"] == pytest.approx(2 / 3 * 10e3, rel=0.015)


@pytest.mark.parametrize("bridge", ["switched", "averaged"])
@pytest.mark.parametrize("topology", ["npc", "t_type"])
def test_three_levels_follow_each_device_through_a_cycle(topology, bridge):
    """Of the devices that carry a current out of the leg; the other six mirror them."""
    lag, angle = 1.0, np.linspace(0, np.pi, 2000, endpoint=False)
    i, r = PEAK * np.sin(angle), M * np.sin(angle + lag)
    top, bottom = np.maximum(r, 0), np.maximum(-r, 0)
    middle, idle = 1 - top - bottom, 0 * r
    duties = {"transistor": (top, r > 0), "diode": (bottom, r < 0)}
    if topology == "npc":
        duties |= {"inner_transistor": (top + middle, r < 0), "inner_diode": (bottom, idle)}
        duties["clamp_diode"] = (middle, r > 0)
    else:
        duties |= {"inner_transistor": (middle, r < 0), "inner_diode": (middle, r > 0)}
    figures = {
        kind: (0.7 + 0.1 * n, 0.01 + 0.004 * n, 1e-3 * (n + 2)) for n, kind in enumerate(duties)
    }
    given = {kind: dict(zip(("v0", "r", "energy"), x, strict=True)) for kind, x in figures.items()}
    converter = {"levels": 3, "topology": topology, "bridge": bridge, "modulation": "sine"}
    metrics = losses(lag, losses=DEVICES | given, **converter)
    for kind, (conducts, switches) in duties.items():
        v0, resistance, energy = figures[kind]
        conduction = np.mean(conducts * (v0 * i + resistance * i**2)) / 2
        switching = np.mean(switches * i) / 2 * 10e3 * energy / 40 * 350 / 600
        assert metrics[f"{kind}_conduction_loss_w"] == pytest.approx(conduction, rel=0.01)
        assert metrics[f"{kind}_switching_loss_w"] == pytest.approx(switching, rel=0.02, abs=0.1)


def test_losses_change_no_waveform_and_count_from_a_steady_start():
    values = {"start": "steady", "converter.dead_time": 2e-6, "duration": 0.02}
    plain = lclsim.run(CASE.with_values(values))
    lossy = lclsim.run(CASE.with_values(values | {"converter.losses": DEVICES}))
    assert lossy.waveforms["i_grid_a"] == pytest.approx(plain.waveforms["i_grid_a"], abs=1e-8)
    assert lossy.waveforms["transistor_switching_energy"][0] == 0
    assert "conduction_loss_w" not in plain.metrics


@pytest.mark.slow
def test_a_blocked_bridge_loses_only_in_its_diodes():
    link = {"capacitance": 1e-3, "load_resistance": 30, "start_voltage": 330}
    converter = {"dc_link": link, "enabled": False, "losses": DEVICES}
    values = {f"converter.{key}": x for key, x in converter.items()}
    result = lclsim.run(CASE.with_values(values | {"duration": 0.1, "output.step": 5e-6}))
    run = result.waveforms
    i = run.phases("i_conv")
    expected = np.trapezoid((0.9 * abs(i) + 0.02 * i**2).sum(axis=0), run.t)
    assert run["diode_conduction_energy"][-1] == pytest.approx(expected, rel=0.005)
    assert result.metrics["switching_loss_w"] == result.metrics["transistor_conduction_loss_w"] == 0


def test_devices_that_the_bridge_lacks_are_refused():
    with pytest.raises(InputError, match=r"clamp_diode.*three levels"):
        CASE.with_values({"converter.losses": DEVICES | {"clamp_diode": {"v0": 1}}})


@pytest.mark.slow
def test_a_loop_fmu_has_levels_modulator_filters_and_losses(tmp_path):
    converter = {"levels": 3, "dc_link": {"capacitance": 1e-3}, "losses": DEVICES}
    converter |= {"neutral_point": {"start_difference": 20}, "modulation": "sine"}
    converter |= {"dead_time": 2e-6, "dead_time_compensation": True, "minimum_pulse": 3e-6}
    values = {f"converter.{key}": x for key, x in converter.items()}
    scenario = example(values=values | {"sensors.i_grid.bandwidth": 5e3, "duration": 0.01})
    run = lclsim.run(scenario).waveforms
    names = ["plant_v_dc_upper", "transistor_switching_energy", "clamp_diode_conduction_energy"]
    with Instance(exported(scenario, "loop", tmp_path)) as loop:
        loop.step(5e-3)
        assert loop.get(names[:1]) == pytest.approx([run["v_dc_upper"][50]], rel=1e-9)
        loop.step(1e-9)  # which takes the sample
        assert loop.get(names[1:]) == pytest.approx([run[n][50] for n in names[1:]], rel=1e-6)
