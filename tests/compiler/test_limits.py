"""Very small states, very many states, and equations that cannot be solved."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.fmus import Instance, write_model

from fmu_build import BuildError, build_fmu
from fmu_build.errors import UnsolvableError
from fmu_build.frontend import translate

LADDER = """
    Real x[%d](each start = 0, each fixed = true);
    output Real y = x[1];
    equation
    der(x[1]) = sin(time) - x[1];
    der(x[2:end]) = x[1:end - 1] - x[2:end];"""
DIODE = """
    model Diode
      Real v, i, s;
      Boolean off = s < 0;
    equation
      v = s*(if off then 1 else 1e-5);
      i = s*(if off then 1e-5 else 1);
    end Diode;
    input Real u;
    Diode d;"""


def test_a_small_state_is_integrated_relative_to_its_nominal_value(tmp_path):
    body = """
        Real q(start = 1e-9, fixed = true, nominal = 1e-9);
        output Real y = q/1e-9;
        equation der(q) = -5*q*q/1e-9;"""
    with Instance(build_fmu(write_model(tmp_path, body), "builtin")) as model:
        model.step(1.0)
        assert model["y"] == pytest.approx(1 / 6, rel=1e-5)
        assert float(model.variables["q"].nominal) == 1e-9


@pytest.mark.slow
def test_a_large_model_does_not_overflow_the_stack(tmp_path):
    with Instance(build_fmu(write_model(tmp_path, LADDER % 120), "builtin")) as model:
        usual = threading.stack_size(256 * 1024)  # less than one of its matrices
        try:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(model.step, 1.0).result()
        finally:
            threading.stack_size(usual)
        assert model["y"] == pytest.approx((np.sin(1) - np.cos(1) + np.exp(-1)) / 2)


def test_too_many_states_are_refused(tmp_path):
    body = "Real x[1001]; equation der(x) = -x;"
    with pytest.raises(BuildError, match="more than 1000 states"):
        translate(write_model(tmp_path, body))


def test_a_start_that_no_value_can_mend_is_found_while_building(tmp_path):
    with pytest.raises(UnsolvableError, match=r"M\.mo:2: .*no solution for y.*OpenModelica"):
        translate(write_model(tmp_path, "output Real y; equation exp(y) = -1;"))


def test_a_start_that_is_singular_only_by_default_is_built(tmp_path):
    body = "parameter Real L = 0; output Real i; equation L*der(i) = 1 - i;"
    assert "L" in [v.name for v in translate(write_model(tmp_path, body)).description.variables]


def test_ideal_switches_are_refused_only_if_they_cannot_be_solved(tmp_path):
    assert translate(write_model(tmp_path, f"{DIODE} output Real y = d.i; equation u = d.v + d.i;"))
    with pytest.raises(UnsolvableError, match="ideal diodes"):  # no solution for u > 0
        translate(write_model(tmp_path, f"{DIODE} output Real y = d.i; equation u = d.v - d.i;"))
