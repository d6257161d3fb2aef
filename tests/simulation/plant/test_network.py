"""Shunt faults, the transformer, the cable and the inductive load, against phasors.

The bench shorts the bridge, so the filter is a passive impedance.
"""

import numpy as np
import pytest
from support.exported import ROOT, SIGNALS, Instance, example, exported, largest_error
from support.plant_bench import BASE, Bench

import lclsim
from lclsim.errors import InputError
from lclsim.scenario.network import impedance_at_pcc
from lclsim.studies.design.averaged_plant import AveragedPlant
from lclsim.studies.design.conditions import GridSide
from lclsim.studies.impedance.nyquist import nyquist

E, W = 400 * np.sqrt(2 / 3), 100 * np.pi
A = np.exp(2j * np.pi / 3)
TO_PHASES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])  # from zero, positive, negative
GRID = {"grid.inductance": 4e-3, "grid.resistance": 0.3}
Z_GRID = 0.3 + 4e-3j * W
IDLE = {"filter.L2": 1e4}  # next to no current from the converter
TRANSFORMER = {"rated_power": 100e3, "high_voltage": 20e3, "uk": 0.06, "losses": 1500}
CABLE = {
    "length": "10 km",
    "resistance": "0.1 ohm/km",
    "inductance": "0.4 mH/km",
    "capacitance": "0.25 uF/km",
}


def parallel(*impedances):
    return 1 / sum(1 / each for each in impedances)


Z_FILTER = 0.05 + 1.8e-3j * W + parallel(0.1 + 3.4e-3j * W, 0.5 + 1 / (20e-6j * W))


def phasors(bench, signal="v_pcc", settle=1.0):
    bench.step(settle)
    t, rows = bench.record(signal, 0.02, 20)
    return 2 / len(t) * np.exp(-1j * W * t) @ rows


def textbook_currents(kind, e, z1, z0, pole, earth):
    """Return the sequence currents into a fault that is symmetrical about phase a."""
    line, zero = z1 + pole, z0 + pole + 3 * earth
    if kind == "abc":
        return np.array([0, e / line, 0])
    if kind == "bc":
        return e / (2 * line) * np.array([0, 1, -1])
    if kind == "a":
        return e / (2 * line + zero) * np.ones(3)
    positive = e / (line + parallel(line, zero))
    return positive * np.array([-line / (line + zero), 1, -zero / (line + zero)])


@pytest.mark.parametrize("position", [0, 0.4])
@pytest.mark.parametrize(
    ("phases", "ground", "kind", "turns"),
    [
        ("abc", False, "abc", 0),
        ("abc", True, "abc", 0),
        ("bc", False, "bc", 0),
        ("ab", False, "bc", 2),
        ("bc", True, "bcg", 0),
        ("ca", True, "bcg", 1),
        ("a", True, "a", 0),
        ("c", True, "a", 2),
    ],
)
def test_a_fault_follows_the_symmetrical_components(phases, ground, kind, turns, position):
    fault = {"applied": True, "phases": phases, "ground": ground, "position": position}
    fault |= {"resistance": 0.2, "inductance": 3e-4, "ground_resistance": 0.4 * ground}
    bench = Bench(GRID | {"fault": fault | {"zero_sequence_ratio": 2.5}})
    far, near = (1 - position) * Z_GRID, position * Z_GRID + Z_FILTER
    e, z1, z0 = E * near / (near + far), parallel(near, far), 2.5 * far
    currents = textbook_currents(kind, e, z1, z0, 0.2 + 3e-4j * W, 0.4)
    at_fault = np.array([0, e, 0]) - np.array([z0, z1, z1]) * currents
    expected = TO_PHASES @ (at_fault * np.array([1, Z_FILTER / near, Z_FILTER / near]))
    assert phasors(bench) == pytest.approx(np.roll(expected, turns) / A**turns, abs=1e-6 * E)

    # What the analysis takes for the grid's impedance, by driving the same network from the PCC.
    drawn = textbook_currents(kind, far, far, z0, 0.2 + 3e-4j * W, 0.4)[1]
    assert impedance_at_pcc(bench.scenario) == pytest.approx(Z_GRID - far * drawn)


@pytest.mark.parametrize("zero_ratio", [0.5, 1, 3])
@pytest.mark.parametrize(
    ("phases", "ground"), [("abc", False), ("bc", False), ("bc", True), ("b", True)]
)
def test_a_fault_leaves_its_residual_voltage(phases, ground, zero_ratio):
    fault = {"applied": True, "phases": phases, "ground": ground, "position": 0.3, "residual": 0.35}
    found = phasors(Bench(GRID | IDLE | {"fault": fault | {"zero_sequence_ratio": zero_ratio}}))
    healthy, faulted = E * TO_PHASES[:, 1], ["abc".index(phase) for phase in phases]
    found, healthy = found[faulted], healthy[faulted]
    if not ground:
        found, healthy = np.diff(found), np.diff(healthy)
    assert found == pytest.approx(0.35 * healthy, abs=1e-5 * E)


@pytest.mark.parametrize("resistance", [0.3, 0], ids=["lossy", "lossless"])
@pytest.mark.parametrize("start", [0.02, 0.025])
@pytest.mark.parametrize(
    ("phases", "ground"), [("abc", False), ("bc", False), ("bc", True), ("a", True)]
)
def test_a_bolted_fault_clears_without_overvoltage(phases, ground, start, resistance):
    fault = {"phases": phases, "ground": ground, "position": 0.5}
    bench = Bench(GRID | IDLE | {"grid.resistance": resistance, "fault": fault})
    bench.step(start)
    bench.change({"fault.applied": True})
    bench.step(0.0333)
    before = bench.read("v_pcc")
    bench.change({"fault.applied": False})
    assert bench.read("v_pcc") == pytest.approx(before, abs=0.04 * E)  # the arc still burns
    t, rows = bench.record("v_pcc", 0.04, 200)
    healthy = (E * np.exp(1j * W * t)[:, None] * TO_PHASES[:, 1]).real
    assert np.abs(rows - np.roll(rows, 1, axis=1)).max() < 1.001 * np.sqrt(3) * E
    assert rows[t > t[0] + 0.025] == pytest.approx(healthy[t > t[0] + 0.025], abs=1e-4 * E)


def test_clearing_does_not_depend_on_the_communication_step():
    ends = []
    for steps in (1, 700):
        bench = Bench(GRID | {"fault": {"applied": True, "position": 0.4, "resistance": 0.1}})
        bench.step(0.013)
        bench.change({"fault.applied": False})
        for _ in range(steps):
            bench.step(0.03 / steps)
        ends.append(bench.outputs())
    assert ends[0] == pytest.approx(ends[1], abs=1e-4)


@pytest.mark.parametrize(
    "load", [{"power": 4e3, "power_factor": 0.8}, {"resistance": 25.6, "inductance": 19.2 / W}]
)
def test_an_inductive_load_divides_the_voltage(load):
    bench = Bench(GRID | {"load": load})
    z_load = 400**2 / complex(4e3, -3e3)
    for shunt in (parallel(Z_FILTER, z_load), Z_FILTER):
        expected = E * shunt / (shunt + Z_GRID) * TO_PHASES[:, 1]
        assert phasors(bench) == pytest.approx(expected, abs=1e-5 * E)
        bench.change({"load.connected": False})


def test_a_transformer_has_its_leakage_and_turns_the_voltage():
    bench = Bench(GRID | {"transformer": TRANSFORMER})
    assert bench.read("v_cap") == pytest.approx((E * np.exp(1j * np.pi / 6) * TO_PHASES[:, 1]).real)
    windings = 1.6 * complex(0.015, np.sqrt(0.06**2 - 0.015**2))
    expected = -E * np.exp(1j * np.pi / 6) / (Z_FILTER + windings + Z_GRID)
    assert phasors(bench, "i_grid") == pytest.approx(expected * TO_PHASES[:, 1], rel=1e-6)


def sag_magnitudes(kind, v):
    other = {"C": np.hypot(0.5, v * np.sqrt(0.75)), "D": np.hypot(v / 2, np.sqrt(0.75)), "B": 1}
    return sorted([1 if kind == "C" else v, other[kind], other[kind]])


@pytest.mark.parametrize(
    ("group", "given", "seen", "residual"),
    [
        ("Dyn11", "C", "D", 0.4),
        ("Dyn11", "D", "C", 0.4),
        ("Dyn11", "B", "C", 0.6),
        pytest.param("Yd1", "C", "D", 0.4, marks=pytest.mark.slow),
        pytest.param("Yy0", "B", "D", 0.6, marks=pytest.mark.slow),
        pytest.param("YNyn6", "B", "B", 0.4, marks=pytest.mark.slow),
    ],
)
def test_the_vector_group_changes_the_type_of_a_sag(group, given, seen, residual):
    values = {"transformer": TRANSFORMER | {"vector_group": group}}
    found = phasors(Bench(IDLE | values | {"grid.sag": {"type": given, "residual": 0.4}}))
    assert sorted(abs(found) / E) == pytest.approx(sag_magnitudes(seen, residual), abs=1e-5)


def resonance(impedance):
    frequencies = np.linspace(2000, 2600, 1201)
    return frequencies[np.abs(impedance(frequencies)).argmax()]


def test_a_cables_resonance_approaches_that_of_the_line():
    cables = (BASE.with_values({"cable": CABLE | {"sections": n}}) for n in (1, 3, 20))
    found = [resonance(GridSide.of(each).impedance) for each in cables]
    assert found == pytest.approx([2251, 2471.5, 2500], abs=1)
    one = AveragedPlant(BASE.with_values({"cable": CABLE | {"sections": 1}}))
    assert resonance(one.grid_impedance) == pytest.approx(2251, abs=1)


def test_plant_and_studies_see_the_impedance_of_the_telegraphers_equations():
    values = {
        "transformer": TRANSFORMER,
        "cable": CABLE,
        "load": {"power": 4e3, "power_factor": 0.8},
    }
    scenario = BASE.with_values(GRID | values)
    frequencies = np.array([-400.0, -50, 20, 50, 150, 400])
    s, referred = 2j * np.pi * frequencies, (400 / 20e3) ** 2
    series, shunt = (1 + 4e-3 * s) * referred, 2.5e-6 * s / referred
    surge, beyond = np.sqrt(series / shunt), 0.3 + 4e-3 * s
    spread = np.tanh(surge * shunt)
    line = surge * (beyond + surge * spread) / (surge + beyond * spread)
    windings = 1.6 * (0.015 + np.sqrt(0.06**2 - 0.015**2) * s / W)
    expected = parallel(windings + line, 25.6 + 19.2 * s / W)
    in_studies = GridSide.of(scenario).impedance(frequencies)
    assert in_studies == pytest.approx(expected, rel=5e-3)
    assert AveragedPlant(scenario).grid_impedance(frequencies) == pytest.approx(
        in_studies, rel=1e-6
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fault": {}}, "fault: .*needs an inductance"),
        (GRID | {"fault": {"phases": "a", "ground": False}}, "only be faulted to ground"),
        (GRID | {"fault": {"ground_resistance": 1}}, "no effect without ground"),
        (GRID | {"fault": {}, "filter.L2": 0}, "shorts the filter's capacitor"),
        (
            GRID
            | {"fault": {"phases": "a"}, "transformer": TRANSFORMER | {"vector_group": "YNd11"}},
            "fault.zero_sequence_ratio: is needed",
        ),
        ({"transformer": TRANSFORMER | {"vector_group": "Dy0"}}, "odd clock number"),
        ({"transformer": TRANSFORMER | {"vector_group": "star"}}, "no vector group"),
        ({"transformer": TRANSFORMER | {"losses": 7e3}}, "no leakage remains"),
        ({"transformer": TRANSFORMER, "grid.voltage": 20e3}, "grid.voltage: .*converter's side"),
        ({"transformer": TRANSFORMER | {"low_voltage": 400}, "grid.voltage": 21e3}, "write 420 V"),
        ({"cable": CABLE | {"inductance": "4 mH"}}, "an inductance per length"),
        ({"cable": CABLE, "filter.L2": 0}, "directly across the filter's"),
        ({"load": {"resistance": 30, "power_factor": 0.8}}, "goes with load.power"),
        ({"load": {"connected": True}}, "load.resistance"),
        (GRID | {"events": [{"at": 0.1, "set": {"fault.applied": True}}]}, "no `fault` section"),
        (
            {"cable": CABLE, "events": [{"at": 0.1, "set": {"cable.length": 5}}]},
            "fixed at the start",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        BASE.with_values(values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (GRID | {"fault": {}}, "fault: is never applied"),
        ({"transformer": TRANSFORMER, "grid.inductance": 0.01}, "multiply it by 0.0004"),
        ({"cable": CABLE | {"length": 10}}, 'did you mean "10 km"'),
    ],
)
def test_likely_slips_get_a_warning(values, message):
    assert message in " ".join(BASE.with_values(values).warnings())


def test_the_nyquist_criterion_finds_a_resonance_between_its_frequencies():
    class Negative:  # a converter that is a negative conductance near 2 kHz alone
        frequency, grid_frequency = np.array([1.0, 1e4]), 50.0

        def interpolated(self, frequency):
            return -1e-4 * np.exp(-(((frequency - 2e3) / 500) ** 2))[:, None, None] * np.eye(2)

    def tank(ohms):
        def impedance(frequency):
            s = 2j * np.pi * frequency + 1e-9
            return parallel(ohms, 1e-5 * s, 1 / (6e-4 * s))

        return impedance

    # Its pair of poles, at two frequencies in dq, is unstable once the sum of conductances is.
    found = [nyquist(Negative(), tank(ohms), np.zeros_like) for ohms in (5e3, 2e4)]
    assert [each.unstable_poles for each in found] == [0, 4]


def test_a_run_reports_its_fault():
    metrics = lclsim.run(ROOT / "scenarios" / "examples" / "shunt_fault.yaml").metrics
    assert metrics["fault_start_s"] == 0.2 and metrics["rode_through"] == 1


@pytest.mark.slow
def test_a_loop_fmu_applies_and_clears_a_fault_as_a_run_does(tmp_path):
    values = {"fault.applied": True, "fault.residual": 0.7}
    rows = []
    with Instance(exported(example("shunt_fault", values), "loop", tmp_path)) as loop:
        for half_sample in range(601):
            if half_sample == 101:
                loop.set({"networkFault.applied": 0.0})
            rows.append([loop.time, *loop.get(SIGNALS)])
            loop.step(5e-5)
    events = [{"at": 0.00505, "set": {"fault.applied": False}}]
    assert largest_error(rows, example("shunt_fault", values | {"events": events})) < 1e-6
