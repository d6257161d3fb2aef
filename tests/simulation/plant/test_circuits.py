"""Every circuit of the plant against mesh analysis, under random switching."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.mesh_circuit import TURN, MeshCircuit, tone
from support.plant_bench import BASE, Bench, random_switching

import lclsim

CONVERTER_SIDE, CAPACITOR, GRID_SIDE = (0.1, 3.4e-3), (0.5, 20e-6), (0.05, 1.8e-3)
OWN_PLANTS = "GridConverter.Examples.OwnPlants"


def lcl(grid=(0, 0), **options):
    return MeshCircuit([CONVERTER_SIDE, GRID_SIDE], [CAPACITOR], grid, **options)


def usual_signals(circuit):
    return {
        "i_conv": circuit.current(0),
        "i_grid": circuit.current(1),
        "v_cap": circuit.capacitor_voltage(),
        "v_pcc": circuit.pcc_voltage(),
    }


def assert_agree(bench, circuit, signals=usual_signals, pieces=1, tolerance=1e-6, count=150):
    """Compare after each switching interval, relative to each signal's peak."""
    found, expected = [], []
    for duration, legs in random_switching(count):
        for _ in range(pieces):
            bench.step(duration / pieces, legs)
        circuit.step(duration, legs)
        reference = signals(circuit)
        expected.append(list(reference.values()))
        found.append([bench.read(name) for name in reference])
    error = np.abs(np.subtract(found, expected)).max(axis=(0, 2))
    relative = error / np.abs(expected).max(axis=(0, 2))
    assert relative.max() < tolerance, dict(zip(reference, relative, strict=True))


@pytest.mark.parametrize("pieces", [1, 7])
def test_lcl_with_harmonics_unbalance_and_unequal_impedance_at_any_step(pieces):
    resistance, inductance = (0.1, 0.3, 0.0), (1e-3, 0.0, 2.5e-3)
    bench = Bench(
        {
            "grid.resistance": resistance,
            "grid.inductance": inductance,
            "grid.phase_scale": [0.5, 1, 1.1],
            "grid.harmonics": [
                {"order": 3, "magnitude": 0.02},
                {"order": 5, "magnitude": 0.05, "phase": 0.7},
                {"order": 7.3, "magnitude": 0.03},
            ],
        }
    )
    tones = [(1, TURN * [0.5, 1, 1.1]), tone(3, 0.02), tone(5, 0.05, 0.7), tone(7.3, 0.03)]
    assert_agree(bench, lcl((resistance, inductance), tones=tones), pieces=pieces)


def test_one_long_step_equals_the_matrix_exponential():
    bench, circuit = Bench({"grid.inductance": 1e-3}), lcl((0, 1e-3))
    bench.step(0.1234, (0.6, 0.5, 0.45))
    circuit.step(0.1234, (0.6, 0.5, 0.45))
    assert bench.outputs() == pytest.approx(np.array(list(usual_signals(circuit).values())), 1e-8)


def test_lossless_filter_on_a_stiff_grid():
    bench = Bench({"filter.R1": 0, "filter.Rc": 0, "filter.R2": 0})
    assert_agree(bench, MeshCircuit([(0, 3.4e-3), (0, 1.8e-3)], [(0, 20e-6)], (0, 0)))


def test_short_circuit_ratio_gives_the_impedance_of_its_definition():
    # 400 V squared over 4 times 10 kVA is 4 ohm, and X/R = 4/3 splits that as 2.4 + 3.2j.
    bench = Bench({"grid.short_circuit_ratio": 4, "grid.x_over_r": 4 / 3})
    assert_agree(bench, lcl((2.4, 3.2 / (100 * np.pi))))


def test_states_stay_continuous_while_impedance_frequency_and_filter_change():
    bench, circuit = Bench(), lcl()
    for resistance, inductance, frequency, l2 in [(0.2, 2e-3, 51, 1e-3), (0, 0, 47, 0.5e-3)]:
        assert_agree(bench, circuit, count=40)
        bench.change(
            {
                "grid.resistance": resistance,
                "grid.inductance": inductance,
                "grid.frequency": frequency,
                "filter.L2": l2,
            }
        )
        circuit.grid, circuit.frequency = (resistance, inductance), frequency
        circuit.series[1] = (0.05, l2)
    assert_agree(bench, circuit, count=40)


@pytest.mark.parametrize(("start", "share"), [("synchronised", 1), ("discharged", 0)])
def test_start(start, share):
    bench = Bench(
        {"start": start, "grid.phase": 1, "grid.harmonics": [{"order": 5, "magnitude": 0.1}]}
    )
    source = 400 * np.sqrt(2 / 3) * (TURN * np.exp(1j) + tone(5, 0.1, 5)[1]).real
    assert bench.read("v_pcc") == pytest.approx(source)
    assert bench.read("v_cap") == pytest.approx(share * source)
    assert not bench.read("i_conv").any()
    assert not bench.read("i_grid").any()


def test_l_filter():
    bench = Bench({"filter.C": 0, "filter.Rc": 0, "grid.inductance": 1e-3})
    assert_agree(
        bench,
        MeshCircuit([(0.15, 5.2e-3)], [], (0, 1e-3)),
        lambda c: {"i_conv": c.current(0), "i_grid": c.current(0), "v_pcc": c.pcc_voltage()},
    )


def test_lc_filter_on_an_inductive_grid():
    bench = Bench({"filter.L2": 0, "grid.inductance": 1e-3})
    assert_agree(bench, MeshCircuit([CONVERTER_SIDE, (0.05, 0)], [CAPACITOR], (0, 1e-3)))


def test_lc_filter_on_a_resistive_grid():
    bench = Bench({"filter.L2": 0, "grid.resistance": 1})
    # The reference needs an inductance in each mesh; this one's time constant is 0.1 ns.
    circuit = MeshCircuit([CONVERTER_SIDE, (0.05, 1e-10)], [CAPACITOR], (1, 0))
    assert_agree(bench, circuit, tolerance=1e-5)


def with_load(load, l2, grid):
    """Return the LCL filter, a load, and a breaker as the resistance of the last branch."""
    series = [CONVERTER_SIDE, (0.05, l2), (0, 0)]
    return MeshCircuit(series, [CAPACITOR, (load, None)], grid)


def test_stiff_load_while_the_breaker_opens_and_closes():
    load = (32, 20, 45)
    values = {"filter.L2": 10e-6, "load.resistance": load, "breaker.closed": True}
    bench = Bench(values | {"grid.inductance": 1e-3, "grid.resistance": 0.1})
    circuit = with_load(load, 10e-6, (0.1, 1e-3))
    for closed in (1, 0, 1):
        bench.set({"breaker_closed": closed})
        circuit.series[2] = (0 if closed else 1e6, 0)
        assert_agree(bench, circuit, count=60)


WITH_LOAD = {"load.resistance": 32, "breaker.closed": True, "grid.inductance": 1e-3}


def source_voltage(t):
    return 400 * np.sqrt(2 / 3) * (TURN * np.exp(100j * np.pi * t)).real


@pytest.mark.parametrize("switch", ["load.connected", "breaker_closed"])
def test_a_sample_at_the_instant_of_opening_sees_no_impulse(switch):
    bench = Bench(WITH_LOAD)
    bench.step(20e-3)
    before = bench.outputs()
    bench.set({switch: 0})
    assert bench.outputs() == pytest.approx(before)
    bench.step(1e-6)
    assert np.abs(bench.read("v_pcc")).max() < 400


def test_behind_an_open_breaker_the_pcc_shows_the_source_from_the_first_sample():
    bench = Bench(WITH_LOAD | {"start": "discharged"})
    bench.set({"breaker_closed": 0})
    for _ in range(3):
        assert bench.read("v_pcc") == pytest.approx(source_voltage(bench.t), abs=0.01)
        bench.step(1e-3, (1, 0, 0))


def test_open_breaker_and_disconnected_load_leave_the_filter_idle():
    values = {"filter.L2": 10e-6, "load.resistance": 32, "load.connected": False}
    bench = Bench(values | {"breaker.closed": False, "grid.inductance": 1e-3})
    bench.set({"breaker_closed": 0})
    circuit = with_load(1e6 + 32, 10e-6, (0, 1e-3))
    circuit.series[2] = (1e6, 0)
    assert_agree(bench, circuit, lambda c: {"i_conv": c.current(0), "v_cap": c.capacitor_voltage()})
    assert np.abs(bench.read("i_grid")).max() < 5e-3


@pytest.mark.parametrize("later", [0, 1e-3])
def test_load_on_a_stiff_grid_does_not_disturb_the_converter(later):
    events = [{"at": 0.3, "set": {"grid.inductance": later}}]
    bench = Bench({"load.resistance": 32, "breaker.closed": True, "events": events})
    bench.set({"breaker_closed": 1})
    # With an inductance to come, 10 nH stand in for zero.
    assert_agree(bench, lcl(), tolerance=1e-4 if later else 1e-6)


def test_dc_link_against_an_integrator():
    link = {"capacitance": 200e-6, "load_resistance": 80, "source_current": 3}
    bench, circuit = Bench({"converter.dc_link": link}), lcl(dc_voltage=1.0)
    matrix = circuit._matrix()

    def rates(_, x, legs):
        state, v_dc = np.append(x[:-1], legs * x[-1]), x[-1]
        drawn = legs @ circuit._line(0) @ state
        return np.append((matrix @ state)[:-3], (3 - v_dc / 80 - drawn) / 200e-6)

    x = np.append(circuit.state[:-3], 650)
    for duration, legs in random_switching(100):
        bench.step(duration, legs)
        x = solve_ivp(rates, (0, duration), x, "DOP853", args=(legs,), rtol=1e-11, atol=1e-9).y[
            :, -1
        ]
    assert abs(x[-1] - 650) > 20
    assert bench.read("v_dc") == pytest.approx(x[-1], 1e-8)
    assert bench.read("i_grid")[:2] == pytest.approx(x[2:4], 1e-7)


def test_capacitor_bank_at_the_pcc():
    own = {"model": f"{OWN_PLANTS}.CapacitorBank", "parameters": {"bank.C": 80e-6}}
    bench = Bench({"plant": own, "grid.inductance": 1e-3})
    series = [CONVERTER_SIDE, GRID_SIDE, (0, 0)]
    assert_agree(bench, MeshCircuit(series, [CAPACITOR, (0.5, 80e-6)], (0, 1e-3)))


def test_second_filter_stage():
    bench = Bench({"plant.model": f"{OWN_PLANTS}.SecondFilterStage", "grid.inductance": 1e-3})
    series = [CONVERTER_SIDE, GRID_SIDE, (0, 0.2e-3)]
    circuit = MeshCircuit(series, [CAPACITOR, (5, 2e-6)], (0, 1e-3))
    assert_agree(bench, circuit, lambda c: usual_signals(c) | {"i_grid": c.current(2)})


def test_saturating_inductor_keeps_its_flux_law():
    # A huge discharged capacitor shorts the inductor's far end, so flux is voltage times time.
    own = {"model": f"{OWN_PLANTS}.SaturatingFilter", "parameters": {"capacitor.C": 1e6}}
    bench = Bench({"plant": own, "start": "discharged"})
    bench.step(300e-6, (1, 0, 0))
    current = bench.read("i_conv")
    flux = 1e-3 * current + 2.4e-3 * 20 * np.arctan(current / 20)
    assert current[0] > 2 * 20  # well beyond the knee
    assert flux[0] - flux[1:] == pytest.approx(650 * 300e-6, 1e-5)


def test_a_lossless_filter_conserves_energy_over_a_million_steps(tmp_path):
    # The source vanishes at once and the bridge is shorted: the charged capacitor rings for ever.
    (tmp_path / "shorted.csv").write_text("t,a,b,c\n0,0,0,0\n")
    values = {"filter.R1": 0, "filter.Rc": 0, "filter.R2": 0, "duration": 20}
    values["controller"] = {"type": "playback", "file": tmp_path / "shorted.csv"}
    values["events"] = [{"at": 1e-3, "set": {"grid.sag.residual": 0}}]
    scenario = BASE.with_values(values).with_values({"controller.sample_time": 20e-6})
    waveforms = lclsim.run(scenario).waveforms
    stores = {"i_conv": 3.4e-3, "v_cap": 20e-6, "i_grid": 1.8e-3}
    energy = sum(size / 2 * waveforms[f"{x}_{p}"] ** 2 for x, size in stores.items() for p in "abc")
    energy = energy[waveforms.t > 1e-3]
    assert waveforms.t[-1] > 19.99
    assert np.ptp(energy) < 1e-8 * energy[0]
