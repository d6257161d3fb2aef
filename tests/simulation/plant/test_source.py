"""The source against its defining formulas. On a stiff grid, the PCC voltage is the source's."""

import numpy as np
import pytest
from support.mesh_circuit import TURN
from support.plant_bench import Bench

PEAK = 400 * np.sqrt(2 / 3)
OMEGA = 100 * np.pi
LAG = 2 * np.pi / 3 * np.arange(3)


def spectrum(bench, cycles=1, count=128):
    """Return the phasors per unit: one row for each multiple of 50 Hz / cycles."""
    _, voltages = bench.record("v_pcc", 0.02 * cycles, count)
    return np.fft.rfft(voltages, axis=0) * 2 / count / PEAK


def sag_phasors(kind, v):
    """Return the textbook phasors; for a complex v, phase c is not the conjugate of phase b."""
    s = np.sqrt(3) / 2
    a, real, imaginary = {
        "A": (v, -v / 2, s * v),
        "B": (v, -1 / 2, s),
        "C": (1, -1 / 2, s * v),
        "D": (v, -v / 2, s),
        "E": (1, -v / 2, s * v),
        "F": (v, -v / 2, (2 + v) / np.sqrt(12)),
        "G": ((2 + v) / 3, -(2 + v) / 6, s * v),
    }[kind]
    return np.array([a, real - 1j * imaginary, real + 1j * imaginary])


@pytest.mark.parametrize("jump", [0, -0.4])
@pytest.mark.parametrize("kind", "ABCDEFG")
def test_sag(kind, jump):
    bench = Bench({"grid.sag": {"type": kind, "residual": 0.4, "phase_jump": jump}})
    assert spectrum(bench, count=8)[1] == pytest.approx(sag_phasors(kind, 0.4 * np.exp(1j * jump)))


def test_a_three_wire_converter_sees_sags_e_and_g_alike():
    e, g = (Bench({"grid.sag": {"type": kind, "residual": 0.3}}) for kind in "EG")
    for bench in (e, g):
        bench.step(0.0123, (1, 0, 0))
    assert e.read("i_grid") == pytest.approx(g.read("i_grid"))
    assert np.abs(e.read("v_pcc") - g.read("v_pcc")).min() > 10


def test_negative_sequence_and_phase_scale():
    negative = {"magnitude": "10 %", "phase": "30 deg"}
    bench = Bench({"grid.negative_sequence": negative, "grid.phase_scale": [1, 0.5, 0]})
    expected = (TURN + 0.1 * np.exp(1j * np.pi / 6) * TURN.conj()) * [1, 0.5, 0]
    assert spectrum(bench, count=8)[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({}, TURN**5),
        ({"sequence": "positive"}, TURN),
        ({"sequence": "negative"}, TURN.conj()),
        ({"sequence": "zero"}, np.ones(3)),
        ({"phases": "b"}, TURN**5 * [0, 1, 0]),
        ({"phases": "ac", "sequence": "positive"}, TURN * [1, 0, 1]),
    ],
)
def test_sequence_and_phases_of_a_harmonic(options, pattern):
    harmonic = {"order": 5, "magnitude": 0.04, "phase": 0.3} | options
    phasors = spectrum(Bench({"grid.harmonics": [harmonic], "grid.phase_scale": 0.5}), count=16)
    assert phasors[5] == pytest.approx(0.04 * np.exp(0.3j) * pattern)
    assert phasors[1] == pytest.approx(0.5 * TURN)


def test_interharmonic_and_subharmonic():
    harmonics = [{"order": h, "magnitude": 0.02, "sequence": "positive"} for h in (0.5, 3.5)]
    expected = np.zeros((17, 3), complex)
    expected[[1, 7]], expected[2] = 0.02 * TURN, TURN
    assert spectrum(Bench({"grid.harmonics": harmonics}), 2, 32) == pytest.approx(expected)


def test_all_orders_at_once():
    phasors = spectrum(Bench({"grid.distortion": {"preset": "flat", "thd": "7 %"}}))
    orders = np.arange(2, 51)[:, None]
    assert phasors[2:51] == pytest.approx(0.01 * TURN**orders)
    assert np.abs(phasors[51:]).max() < 1e-10


def test_en_50160_preset_keeps_the_proportions_and_the_thd_limit():
    magnitudes = np.abs(spectrum(Bench({"grid.distortion": "en50160"}))[:, 0])
    assert np.linalg.norm(magnitudes[2:]) == pytest.approx(0.08)
    orders, limits = [2, 3, 7, 11, 13, 24, 25, 26], [2, 5, 5, 3.5, 3, 0.5, 1.5, 0]
    assert 6 * magnitudes[orders] / magnitudes[5] == pytest.approx(limits, abs=1e-8)


def test_a_frequency_step_keeps_the_angle_and_a_phase_jump_shifts_the_whole_waveform():
    bench = Bench({"grid.harmonics": [{"order": 7, "magnitude": 0.05}]})
    bench.step(0.013)
    bench.change({"grid.frequency": 52})
    bench.step(0.004)
    bench.change({"grid.phase": "20 deg"})
    times, voltages = bench.record("v_pcc", 0.02, 20)
    angle = OMEGA * 0.013 + 2 * np.pi * 52 * (times[:, None] - 0.013) + np.radians(20) - LAG
    assert voltages == pytest.approx(PEAK * (np.cos(angle) + 0.05 * np.cos(7 * angle)))
