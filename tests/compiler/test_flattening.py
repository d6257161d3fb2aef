"""OpenModelica flattens what the built-in front end refuses, and agrees with it on the rest."""

import math

import pytest
from support.evaluation import values_at_start
from support.fmus import Instance, header_sizes, write_model
from support.openmodelica import needs_omc, simulate
from support.random_circuits import random_circuits

from fmu_build import BuildError, ModelSpec, build_fmu
from fmu_build.export.units import plant_unit
from fmu_build.frontend import translate
from fmu_build.remarks import read_remarks

pytestmark = [needs_omc, pytest.mark.slow]

BUS = """
    expandable connector Bus end Bus;
    block Lag
      parameter Real T = 1;
      GridConverter.Interfaces.RealInput u[2];
      GridConverter.Interfaces.RealOutput y[2](each start = 0, each fixed = true);
    equation
      T*der(y) = u - y;
    end Lag;
    function pick input Real x[2]; output Real y; algorithm y := 0; y := y + x[2]; end pick;
    parameter Real use = 1;
    GridConverter.Interfaces.RealInput u[2];
    output Real y;
    Bus bus;
    Lag lag;
    equation
    connect(u, bus.u);
    connect(bus.u, lag.u);
    if use > 0.5 then y = pick(lag.y); else y = 0; end if;"""


def test_a_model_with_a_bus_is_stepped_exactly_and_exported(tmp_path):
    spec = write_model(tmp_path, BUS)
    with pytest.raises(BuildError, match="expandable"):
        translate(spec)
    folder = build_fmu(spec)
    assert header_sizes(folder)["MODEL_LINEAR"]
    assert "expandable" in read_remarks(folder).flattened_after
    with Instance(folder, {"lag.T": 0.5, "u[2]": 3}) as model:
        model.step(1.0)
        assert model["y"] == pytest.approx(3 * (1 - math.exp(-2)), rel=1e-12)
        assert model.variables["use"].causality == "calculatedParameter"  # omc has evaluated it
    exported = plant_unit(spec, {"lag.T": 0.25}, print).description.variables
    assert [v.start for v in exported if v.name == "lag.T"] == [0.25]


def test_a_mistake_is_reported_in_the_users_own_text(tmp_path):
    with pytest.raises(BuildError, match=r"M\.mo:2: x has no attribute strat"):
        build_fmu(write_model(tmp_path, "Real x(strat = 1) = 1;"), "builtin")


def test_random_circuits_agree_with_omc(tmp_path):
    file = tmp_path / "Circuits.mo"
    text, currents = random_circuits(range(100, 103), for_omc=True)
    file.write_text(text)
    theirs = simulate(tmp_path, file, "extends Circuits.All;", 1, "y[0-9]+", intervals=1)
    ours = values_at_start(ModelSpec("Circuits.All", (file,)))
    assert ours == pytest.approx({name: theirs[name][-1] for name in currents}, rel=1e-8)
