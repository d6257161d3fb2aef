"""The supported subset of Modelica gives the values that the language prescribes."""

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from support.fmus import Instance, build_fixture, write_model

from fmu_build.frontend import translate

U = np.array([0.5, -2.0, 3.0])


@pytest.fixture
def model():
    with Instance(build_fixture("Language.Showcase")) as instance:
        yield instance


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clipped", [0.5, -1, 1]),
        ("lost", 3),
        ("lostInside", 4),
        ("cubes", U**3),
        ("banded", [0, -4, 15]),
        ("looped", [3 / 8, -8]),
        ("guardedRoot", -1),
        ("turned", [2, 0.5]),
        ("product", np.array([[1, 2], [3, 4]]) @ np.array([[1, 1], [0, 1]]) @ U[1:]),
        ("arrays", [*np.cross([1, 0, 0], U), 0, 1.5, 3]),
        ("reductions", [-2, 0.5, U @ [1, 2, 3], 0]),
        ("rounding", [-1, 1, -2, -1, 1]),
        ("series", [U.sum(), U @ U]),
        ("branch", [1, 0.5]),
        ("flagged", 20),
        ("byKind", 4),
        ("fromRecords", 50),
        ("amplified", 2),
        ("settled", 6),
        ("held", 42),
    ],
)
def test_value_at_the_start(model, name, expected):
    assert model[name] == pytest.approx(expected)


def test_branches_follow_the_inputs(model):
    model.set({"u[2]": 0.25, "u[3]": 1, "flag": 1})
    assert model["clipped"] == pytest.approx([0.5, 0.25, 1])
    assert model["guardedRoot"] == 0.5
    assert model["branch"] == pytest.approx([2, -0.5])
    assert model["flagged"] == 10


def test_every_pass_of_a_for_equation_counts(model):
    model.step(1.0)
    assert model["decay"] == pytest.approx(np.exp(-np.arange(1, 6)), rel=1e-4)
    assert model["position"] == pytest.approx(1)


def test_bound_parameters_and_initial_equations_follow_a_set_parameter():
    with Instance(build_fixture("Language.Showcase"), {"level": 5}) as model:
        assert (model["twice"], model["byKind"], model["amplified"]) == (10, 10, 5)
        assert (model["settled"], model["held"]) == (15, 105)
        model.set({"level": 6})
        model.step(0.1)
        assert (model["twice"], model["held"]) == (12, 105)


def test_only_parameters_that_can_take_effect_are_settable(model):
    causality = {name: variable.causality for name, variable in model.variables.items()}
    for name in ("level", "rate[5]", "tones[2].size", "gains[1].k", "chosen"):
        assert causality[name] == "parameter"
    for name in ("twice", "gains[2].k", "choice", "present"):
        assert causality[name] == "calculatedParameter"
    assert "secret" not in causality
    with pytest.raises(FMICallException):
        model.set({"present": 0})


def test_parameters_that_decided_the_structure_are_not_settable(tmp_path):
    spec = write_model(
        tmp_path,
        """
        model Part
          parameter Real R = 1;
          outer parameter Real shared;
          Real v;
        equation
          if R > 0 then der(v) = shared; else v = time; end if;
        end Part;
        inner parameter Real shared = 1;
        parameter Real passed = 1, R = 2, count = 2;
        Part part(R = passed);
        output Real y[integer(count)] = fill(R*part.v, integer(count));
        """,
    )
    variables = translate(spec).description.variables
    assert {v.name for v in variables if v.causality == "parameter"} == {"shared", "R"}


def test_declared_attributes_reach_the_description(model):
    level = model.variables["level"]
    assert (level.unit, level.min, level.max, level.start) == ("V", "0.0", "100.0", "2.0")
    assert level.description == 'A <level> & "quotes" in µV??/'


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"level": -1}, "level must be at least 0 V"),
        ({"level": 101}, "level must be at most 100 V"),
        ({"level": 13}, '13 is "unlucky" at 100'),
        ({"u[1]": 60}, "u[1] is too large"),
    ],
)
def test_bounds_and_assertions_stop_a_run_and_say_where(model, capfd, values, complaint):
    model.set(values)
    with pytest.raises(FMICallException):
        model.step(0.01)
    log = capfd.readouterr().out
    assert complaint in log
    assert "Language.mo:" in log
