"""The FMU's own stepping, on small models whose solutions are known."""

import ctypes

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support.fmus import Instance, header_sizes, write_model

from fmu_build import build_fmu

TANK = """
  parameter Real L = 1e-3;
  parameter Real C = 1e-5;
  parameter Real w = 314;
  parameter Real cubic = 0;
  input Real u(start = 0);
  input Real R(start = 0);
  output Real i(start = 0, fixed = true);
  output Real v(start = 0, fixed = true);
equation
  L*der(i) = u + 100*sin(w*time) - R*i - v {nonlinear};
  C*der(v) = i;
"""
L, C = 1e-3, 1e-5


@pytest.fixture(scope="module")
def linear(tmp_path_factory):
    folder = build_fmu(write_model(tmp_path_factory.mktemp("m"), TANK.format(nonlinear="")))
    assert header_sizes(folder)["MODEL_LINEAR"] == 1
    return folder


@pytest.fixture(scope="module")
def nonlinear(tmp_path_factory):
    body = TANK.format(nonlinear="- cubic*i^3")
    folder = build_fmu(write_model(tmp_path_factory.mktemp("m"), body))
    assert header_sizes(folder)["MODEL_LINEAR"] == 0
    return folder


def schedule(resistances, count=300):
    """Rows of step, u and R. Some steps repeat, since a recurring step takes another path."""
    random = np.random.default_rng(1)
    steps = np.repeat(10 ** random.uniform(-8, -3, count), random.integers(1, 4, count))[:count]
    held = np.repeat(random.choice(resistances, count // 10), 10)
    return np.column_stack([steps, random.uniform(-300, 300, count), held])


def play(fmu, rows):
    states = []
    for step, u, resistance in rows:
        fmu.set({"u": u, "R": resistance})
        fmu.step(step)
        states.append([fmu["i"], fmu["v"]])
    return np.array(states)


def exact(rows, w=314):
    x, states = np.array([0, 0, 0, 1, 0.0]), []  # i, v, sine, cosine, u
    for step, x[4], resistance in rows:
        a = np.zeros((5, 5))
        a[0] = np.array([-resistance, -1, 100, 0, 1]) / L
        a[1, 0], a[2, 3], a[3, 2] = 1 / C, w, -w
        x[:] = expm(a * step) @ x
        states.append(x[:2].copy())
    return np.array(states)


def relative_error(got, wanted):
    return (abs(got - wanted).max(0) / abs(wanted).max(0)).max()


@pytest.mark.parametrize("resistances", [[0], [0, 2, 20], [0, 1e6]], ids=str)
@pytest.mark.parametrize(("model", "bound"), [("linear", 1e-9), ("nonlinear", 1e-6)])
def test_any_step_and_stiffness_give_the_matrix_exponential(request, model, bound, resistances):
    rows = schedule(resistances)
    with Instance(request.getfixturevalue(model)) as fmu:
        assert relative_error(play(fmu, rows), exact(rows)) < bound


@pytest.mark.parametrize("detuning", [0, 1e-12, 1e-7, 1e-5])
def test_a_source_at_an_undamped_resonance_builds_up(linear, detuning):
    rows, w = schedule([0, 0, 5]), (1 + detuning) / np.sqrt(L * C)
    with Instance(linear, {"w": w}) as fmu:
        assert relative_error(play(fmu, rows), exact(rows, w)) < 1e-6


def test_a_strong_nonlinearity_agrees_with_lsoda(nonlinear):
    rows, x, t, wanted = schedule([0, 1e6], 60), [0, 0], 0, []
    for step, u, resistance in rows:

        def slope(t, x, u=u, resistance=resistance):
            drop = resistance * x[0] + 0.5 * x[0] ** 3 + x[1]
            return [(u + 100 * np.sin(314 * t) - drop) / L, x[0] / C]

        x = solve_ivp(slope, (t, t + step), x, "LSODA", rtol=1e-10, atol=1e-10).y[:, -1]
        t += step
        wanted.append(x)
    with Instance(nonlinear, {"cubic": 0.5}) as fmu:
        assert relative_error(play(fmu, rows), np.array(wanted)) < 1e-5


@pytest.mark.parametrize("model", ["linear", "nonlinear"])
def test_a_serialised_state_continues_bit_for_bit_in_another_instance(request, model):
    folder, rows = request.getfixturevalue(model), schedule([0, 2, 1e6])
    with Instance(folder) as first, Instance(folder, {"L": 5e-3}) as second:
        play(first, rows[:155])
        saved = first.fmu.serializeFMUstate(first.fmu.getFMUstate())
        play(second, rows[:20])
        second.fmu.setFMUstate(second.fmu.deSerializeFMUstate(saved, ctypes.c_void_p()))
        second.time = first.time
        assert (play(second, rows[155:]) == play(first, rows[155:])).all()


@pytest.mark.parametrize(
    ("misuse", "complaint"),
    [
        (lambda fmu: fmu.fmu.doStep(1.0, 1e-4), "the FMU is at 0 s"),
        (lambda fmu: fmu.step(-1e-4), "cannot step by"),
        (lambda fmu: fmu.set({"L": np.nan}), "finite"),
        (lambda fmu: fmu.set({"i": 1}), "only inputs and parameters"),
        (lambda fmu: fmu.fmu.getReal([9999]), "no such variable"),
        (lambda fmu: fmu.fmu.deSerializeFMUstate(b"junk", ctypes.c_void_p()), "not a saved state"),
    ],
)
def test_misuse_is_refused_with_the_reason(linear, capfd, misuse, complaint):
    with Instance(linear) as fmu, pytest.raises(FMICallException):
        misuse(fmu)
    assert complaint in "".join(capfd.readouterr())


@pytest.mark.parametrize("model", ["linear", "nonlinear"])
@pytest.mark.parametrize("values", [{"R": 1e30}, {"L": 1e-60}, {"C": 1e-300}], ids=str)
def test_an_impossibly_stiff_circuit_is_refused(request, capfd, model, values):
    with Instance(request.getfixturevalue(model), values) as fmu, pytest.raises(FMICallException):
        fmu.step(1e-4)
    assert "time constants vanish" in "".join(capfd.readouterr())


@pytest.mark.parametrize("between_reads", [2, 3, 5, 7, 8, 20])
def test_steps_that_wait_for_a_read_give_the_matrix_exponential(linear, between_reads):
    random = np.random.default_rng(between_reads)
    count = 40 * between_reads
    steps = 10 ** random.uniform(-7, -4.3, count) * (random.random(count) > 0.1)
    rows = np.column_stack([steps, random.choice([-300, 0, 300], count), np.full(count, 2)])
    states = []
    with Instance(linear) as fmu:
        for group in rows.reshape(40, between_reads, 3):
            for step, u, resistance in group:
                fmu.set({"u": 1e3})  # an input that is replaced before it acts
                fmu.set({"u": u, "R": resistance})
                fmu.step(step)
            states.append([fmu["i"], fmu["v"]])
    assert relative_error(np.array(states), exact(rows)[between_reads - 1 :: between_reads]) < 1e-10


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e30])
def test_an_input_that_is_taken_back_before_it_acts_leaves_no_trace(linear, wild):
    rows = np.array([[1e-5, u, 2] for u in (300, 0, -300)])
    with Instance(linear) as fmu:
        for step, u, resistance in rows:
            fmu.set({"u": wild})
            fmu.set({"u": u, "R": resistance})
            fmu.step(step)
        assert [fmu["i"], fmu["v"]] == pytest.approx(exact(rows)[-1], rel=1e-10)


def test_a_model_without_outputs_can_be_asked_for_nothing(tmp_path):
    body = "input Real u(start = 1); Real x(start = 0, fixed = true); equation der(x) = u;"
    with Instance(build_fmu(write_model(tmp_path, body))) as fmu:
        fmu.step(0.5)
        assert fmu.fmu.fmi2GetReal(fmu.fmu.component, None, 0, None) == 0
        assert fmu["x"] == pytest.approx(0.5)


@pytest.mark.parametrize("start", [0, 3600])
def test_even_reads_keep_the_phase_of_the_source(linear, start):
    """The source is turned on from read to read, also where the stride changes by a little."""
    steps = np.repeat([2e-5, 2.000001e-5, 3e-5], 300)
    with Instance(linear) as fmu:
        fmu.set({"R": 20})
        fmu.step(start + 0.1)
        got = play(fmu, [(step, 0, 20) for step in steps])[:, 0]
        t = fmu.time - steps.sum() + np.cumsum(steps)
    wanted = (100 * np.exp(314j * t) / (20 + 314j * L + 1 / (314j * C))).imag
    assert abs(got - wanted).max() < (1e-7 if start else 1e-10) * abs(wanted).max()
