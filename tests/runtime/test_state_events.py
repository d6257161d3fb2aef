"""State events of the built-in compiler and its runtime, on a model whose solution is known."""

import math

import pytest
from fmpy import simulate_fmu
from support.fmus import Instance, header_sizes, write_model

from fmu_build import BuildError, build_fmu, pack_fmu

# An oscillator passes `level` near each peak. A stopwatch runs while it is above.
PEAKS = """
  parameter Real level = 0.5;
  parameter Real w = 1e4;
  Real x(start = 0, fixed = true);
  Real y(start = 1, fixed = true);
  output Real above(start = 0, fixed = true);
  output Real count = pre(passes);
  Boolean high(start = false, fixed = true);
  Integer passes(start = 0, fixed = true);
equation
  der(x) = w*y;
  der(y) = -w*x {nonlinear};
  high = x > level;
  passes = pre(passes) + (if high and not pre(high) then 1 else 0);
  der(above) = if pre(high) then 1 else 0;
"""
PERIOD = math.tau / 1e4


@pytest.fixture(scope="module", params=["", "+ 1e-30*x^3"], ids=["exact", "general"])
def peaks(request, tmp_path_factory):
    body = PEAKS.format(nonlinear=request.param)
    folder = build_fmu(write_model(tmp_path_factory.mktemp("m"), body), "builtin")
    assert header_sizes(folder)["MODEL_LINEAR"] == (not request.param)
    return folder


@pytest.mark.parametrize("level", [0.5, 0.999999], ids=["crossing", "grazing"])
@pytest.mark.parametrize("steps", [1, 7, 500])
def test_every_crossing_is_located_whatever_the_step(peaks, level, steps):
    with Instance(peaks, {"level": level}) as model:
        for _ in range(steps):
            model.step(10 * PERIOD / steps)
        assert model["count"] == 10
        assert model["above"] == pytest.approx(10 * 2 * math.acos(level) / 1e4, abs=1e-9)


def test_a_saved_state_holds_the_discrete_variables(peaks):
    with Instance(peaks) as model:
        model.step(2.25 * PERIOD)
        saved, model_time = model.fmu.getFMUstate(), model.time
        model.step(3 * PERIOD)
        first = model["count"], model["above"]
        model.fmu.setFMUstate(saved)
        model.fmu.freeFMUstate(saved)
        model.time = model_time
        assert model["count"] == 3
        model.step(3 * PERIOD)
        assert (model["count"], model["above"]) == first


def test_model_exchange_has_the_events(peaks, tmp_path):
    pack_fmu(peaks, tmp_path / "m.fmu")
    options = {"fmi_type": "ModelExchange", "relative_tolerance": 1e-9}
    end = simulate_fmu(tmp_path / "m.fmu", stop_time=3 * PERIOD, **options)[-1]
    assert (end["count"], end["above"]) == pytest.approx((3, PERIOD), rel=1e-5)


def test_a_variable_that_decides_itself_is_refused(tmp_path):
    body = "  Boolean on;\n  output Real x = if on then time else pre(n);\n  Integer n;\nequation\n"
    with pytest.raises(BuildError, match=r"M.mo:4.*pre\(n\), unless"):
        build_fmu(write_model(tmp_path, body + "  on = true;\n  n = integer(time);"), "builtin")
