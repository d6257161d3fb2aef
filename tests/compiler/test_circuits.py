"""Index reduction and algebraic loops, against closed-form solutions."""

import math

import pytest
from fmpy.fmi1 import FMICallException
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import ellipk
from support.fmus import Instance, build_fixture, header_sizes

from fmu_build import ModelSpec, build_fmu


def linear(values=None):
    return Instance(build_fixture("Circuits.Linear"), values)


def nonlinear(values=None):
    return Instance(build_fixture("Circuits.Nonlinear"), values)


@pytest.mark.parametrize(("first", "second"), [(1, 3), (0, 3), (1, 0)])
def test_inductors_in_series_add_even_if_one_is_zero(first, second):
    with linear({"l1.L": first, "l2.L": second}) as circuit:
        circuit.step(1.0)
        decay = math.exp(-2 / (first + second))
        assert circuit["seriesCurrent"] == pytest.approx((1 - decay) / 2, rel=1e-9)
        assert circuit["middleVoltage"] == pytest.approx(decay * second / (first + second))


@pytest.mark.parametrize(("first", "second"), [(1, 3), (0, 3), (1, 0)])
def test_capacitors_in_parallel_add_even_if_one_is_zero(first, second):
    with linear({"c1.C": first, "c2.C": second}) as circuit:
        circuit.step(1.0)
        decay = math.exp(-1 / (2 * (first + second)))
        assert circuit["parallelVoltage"] == pytest.approx(1 - decay, rel=1e-9)
        assert circuit["sharedCurrent"] == pytest.approx(decay / 2 * second / (first + second))


def test_state_select_decides_which_of_two_tied_states_stays():
    with linear() as circuit:
        assert {"der(c1.v)", "der(c2.v)"} & circuit.variables.keys() == {"der(c2.v)"}


def test_a_capacitor_across_a_source_draws_its_derivative():
    with linear({"f": 3}) as circuit:
        circuit.step(0.5)
        assert circuit["drivenCurrent"] == pytest.approx(2 * 3 * (math.cos(1.8) - math.sin(1.5)))


def test_a_floating_star_point():
    with linear() as circuit:
        circuit.step(1.0)
        assert circuit["starCurrents"] == pytest.approx([1.5, -0.75, -0.75])


@pytest.mark.parametrize("ratio", [2, 0])
def test_states_tied_by_a_parameter(ratio):
    with linear({"ratio": ratio}) as circuit:
        circuit.step(1.0)
        assert circuit["primary"] == pytest.approx(1 / (1 + ratio**2))


def test_tiny_coefficients_are_not_taken_for_zero():
    with linear() as circuit:
        circuit.step(1.0)
        assert circuit["tiny"] == pytest.approx(1 - math.exp(-1))


def test_an_ideal_switch():
    with linear() as circuit:
        assert circuit["switchedCurrent"] == pytest.approx(0.25)
        circuit.set({"closed": 0})
        assert circuit["switchedCurrent"] == 0


def test_a_circuit_that_values_make_singular_names_its_unknowns(capfd):
    with linear() as circuit:
        circuit.set({"l1.L": 0, "l2.L": 0})
        with pytest.raises(FMICallException):
            circuit.step(1.0)
    log = capfd.readouterr().out
    assert "der(l1.i)" in log
    assert "singular" in log


def test_start_values_of_series_inductors_must_agree(capfd):
    with linear({"l1.i0": 2, "l2.i0": 2}) as circuit:
        assert circuit["seriesCurrent"] == 2
        circuit.fmu.reset()
        with pytest.raises(FMICallException):
            circuit.start({"l1.i0": 2})
    assert "start value of l2.i contradicts" in capfd.readouterr().out


def test_linear_circuits_are_recognised():
    sizes = header_sizes(build_fixture("Circuits.Linear"))
    # Only the switch is a mode, and sin(theta + 0.3) shares its wave with cos(theta).
    assert (sizes["MODEL_LINEAR"], sizes["N_MODE_INPUTS"]) == (1, 1)
    assert (sizes["N_STATES"], sizes["N_CLOCKS"], sizes["N_WAVES"]) == (7, 1, 1)
    assert header_sizes(build_fixture("Circuits.Nonlinear"))["MODEL_LINEAR"] == 0


def test_the_library_plant_is_linear_in_its_legs():
    sizes = header_sizes(build_fmu(ModelSpec("GridConverter.Plants.Plant")))
    assert (sizes["MODEL_LINEAR"], sizes["N_MODE_INPUTS"], sizes["N_CLOCKS"]) == (1, 0, 1)


@pytest.mark.parametrize("voltage", [1, 15, -15])
def test_saturating_inductors_and_implicit_equations(voltage):
    with nonlinear({"u": voltage}) as circuit:
        circuit.step(1.0)
        for name, inductance in (("aloneCurrent", 0.2), ("seriesCurrent", 0.7)):
            current = circuit[name]
            assert inductance * current + math.atan(current) == pytest.approx(voltage, rel=1e-5)
        diode = brentq(lambda v: v + 1e-7 * math.expm1(v / 0.025) - voltage, -20, 1)
        assert circuit["diodeVoltage"] == pytest.approx(diode, rel=1e-9)
        assert circuit["cubeRoot"] == pytest.approx(math.cbrt(8 * voltage), rel=1e-12)
        assert circuit["bounded"] == pytest.approx(math.atanh(voltage / 20), rel=1e-12)


def test_an_equation_without_a_solution_is_named(capfd):
    with nonlinear() as circuit:
        circuit.set({"u": 30})
        with pytest.raises(FMICallException):
            circuit["bounded"]
    assert "found no solution for bounded" in capfd.readouterr().out


def test_a_pendulum_reaches_the_far_side_in_half_a_period():
    half_period = 2 * ellipk(math.sin(math.asin(0.6) / 2) ** 2) / math.sqrt(9.81)
    with nonlinear() as pendulum:
        pendulum.step(half_period)
        assert pendulum["x"] == pytest.approx(-0.6, abs=1e-5)
        assert pendulum["energy"] == pytest.approx(-0.8 * 9.81, rel=1e-5)


def test_a_users_plant_from_library_components():
    def slope(t, state, voltage):
        """The alpha axis, in which phase a carries the current and b and c half of it each."""
        i1, v1, i2, v2, i3, v3, i4 = state
        a, b = (0.5e-3 + 1.5e-3 / (1 + (i / 10) ** 2) for i in (i1, i1 / 2))
        node = v2 + 2 * (i2 - i3)
        return [
            (voltage - v1) / (2 / 3 * a + b / 3 + 1e-3),
            (i1 - i2) / 20e-6,
            (v1 - node) / 1e-3,
            (i2 - i3) / 10e-6,
            (node - i3 - v3) / 0.5e-3,
            (i3 - i4) / 50e-6,
            v3 / 1e-3,
        ]

    with Instance(build_fixture("OwnPlant"), {"grid.voltage": 0, "legs[1]": 1}) as plant:
        plant.step(1e-3)
        voltage = 2 / 3 * plant["v_dc"]
        solution = solve_ivp(slope, (0, 1e-3), [0] * 7, args=(voltage,), rtol=1e-10, atol=1e-10)
        i1, v1, _, _, i3, v3, _ = solution.y[:, -1]
        assert i1 > 30  # far into saturation
        measured = [plant[f"{name}[1]"] for name in ("i_conv", "v_cap", "i_grid", "v_pcc")]
        assert measured == pytest.approx([i1, v1, i3, v3], rel=1e-4)
