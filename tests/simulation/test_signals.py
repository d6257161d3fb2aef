"""The table of signals, and the way of its optional members through loop and FMUs."""

import math
import pickle
import re

import numpy as np
import pytest
from support.exported import ROOT, Instance, example, exported
from support.watcher import watcher

import lclsim
from pycontrollers.errors import SetupError
from pycontrollers.interface import Command, Measurements, References
from pycontrollers.signals import COMMAND, MEASUREMENTS, REFERENCES

SPLIT = """\
model Split
  extends GridConverter.Plants.Plant;
  input Real may_run(start = 1);
  output Real top = 0.6*v_dc;
  output Real v_load[3] = 2*v_pcc;
  output Real i_dc = 7*may_run;
end Split;
"""


def split_plant(folder, block_at):
    (folder / "Split.mo").write_text(SPLIT)
    plant = {"model": "Split", "files": str(folder / "Split.mo")}
    plant["signals"] = {"gates_enabled": "may_run", "v_dc_upper": "top"}
    return {
        "plant": plant,
        "controller": watcher(folder, block_at),
        "output.probes": "all",
        "duration": 3e-3,
    }


@pytest.mark.parametrize(
    ("kind", "table"), [(Measurements, MEASUREMENTS), (References, REFERENCES), (Command, COMMAND)]
)
def test_structs_and_tuples_follow_the_table(kind, table):
    text = (ROOT / "pycontrollers" / "kernel.pxd").read_text()
    body = re.search(rf"struct {kind.__name__}:\n((?:    .*\n)+)", text)[1]
    declared = [line.partition("#")[0].strip() for line in body.splitlines()]
    forms = {"vector": "double complex {}", "legs": "double {}[3]"}
    assert declared == [forms.get(s.kind, "double {}").format(s.name) for s in table]
    assert kind._fields == tuple(s.name for s in table if not s.optional)


def test_tuples_keep_their_length_and_carry_optional_members():
    measured = Measurements(0.1, 1j, 2j, 3j, 4j, 700.0, True)
    assert tuple(measured) == (0.1, 1j, 2j, 3j, 4j, 700.0, True) == measured
    assert (measured.v_dc_lower, measured.v_load, measured.enabled) == (350, 4j, True)
    assert measured._replace(breaker_closed=False).v_load == 2j and math.isnan(measured.i_dc)
    given = Measurements(*measured, v_load=5j, i_dc=2.0)._replace(t=0.2)
    assert (len(given), given.v_load, given.t) == (7, 5j, 0.2)
    assert pickle.loads(pickle.dumps(given)) == given != given._replace(i_dc=3.0)
    assert Measurements.from_numbers(given.numbers()).numbers() == given.numbers()
    assert References(**References(1, v=325)._asdict()).v == 325
    legs, breaker, aim = Command((1, 0, 0), enable=False)
    assert (legs, breaker, aim) == ((1, 0, 0), None, 0j)
    with pytest.raises(TypeError, match="no member enabled"):
        Command((1, 0, 0), enabled=False)


def test_a_plant_without_optional_signals_gives_defaults_and_refuses_blocking(tmp_path):
    values = {"controller": watcher(tmp_path), "output.probes": "all", "duration": 3e-3}
    run = lclsim.run(example(values=values)).waveforms
    assert np.array_equal(run["probe_upper"], run["v_dc"] / 2) and run["probe_running"].all()
    assert run["probe_load"] == pytest.approx(run.space_vector("v_pcc").real)
    assert np.isnan(run["probe_voltage"]).all() and "v_load_a" not in run
    with pytest.raises(SetupError, match=r"0\.0011 s .* commands enable.*converter.enabled: true"):
        lclsim.run(example(values={"controller": watcher(tmp_path, 1e-3)}))


def test_optional_signals_of_a_plant_are_measured_driven_and_recorded(tmp_path):
    run = lclsim.run(example(values=split_plant(tmp_path, 1e-3))).waveforms
    assert run["probe_upper"] == pytest.approx(0.6 * run["v_dc"])
    assert np.array_equal(run["v_dc_upper"], run["probe_upper"])
    assert np.array_equal(run["probe_lower"], run["v_dc"] / 2) and "v_dc_lower" not in run
    assert run["probe_load"] == pytest.approx(2 * run.space_vector("v_pcc").real)
    assert run["v_load_b"] == pytest.approx(2 * run["v_pcc_b"])
    # The command of sample 10 passes the delay at 11, and is measured at 12.
    assert list(run["gates_enabled"][9:13]) == [1, 1, 0, 0]
    assert list(run["probe_running"][9:13]) == [1, 1, 1, 0]
    assert list(run["i_dc"][9:13]) == [7, 7, 7, 0]


KERNEL = """\
import cython
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(sample_time=cython.double)
Controller = cython.struct(unused=cython.double)
Probes = cython.struct(upper=cython.double, load=cython.double, running=cython.double)


def configure(c: cython.pointer[Controller], s: cython.pointer[Settings]) -> cython.void:
    pass


def start(c: cython.pointer[Controller], m: cython.pointer[Measurements]) -> cython.void:
    pass


def step(c: cython.pointer[Controller], m: cython.pointer[Measurements],
         w: cython.pointer[References], command: cython.pointer[Command]) -> cython.void:
    command.enable = m.t < 0.95e-3


def probe(c: cython.pointer[Controller], m: cython.pointer[Measurements],
          w: cython.pointer[References], command: cython.pointer[Command],
          p: cython.pointer[Probes]) -> cython.void:
    p.upper, p.load, p.running = m.v_dc_upper, m.v_load.real, m.enabled
"""


@pytest.mark.slow
def test_a_loop_fmu_wires_optional_signals_or_refuses(tmp_path, capfd):
    (tmp_path / "kernel.py").write_text(KERNEL)
    kernel = {"type": "python", "source": str(tmp_path / "kernel.py"), "sample_time": 1e-4}
    scenario = example(values=split_plant(tmp_path, 1) | {"controller": kernel})
    run = lclsim.run(scenario).waveforms
    names = ["probe_upper", "probe_load", "probe_running"]
    with Instance(exported(scenario, "loop", tmp_path)) as loop:
        loop.step(2.1e-3)
        assert loop.get(names) == pytest.approx([run[name][20] for name in names])
        assert loop.get(["enable_command", "i_dc"]) == [0, 0]
    with (
        Instance(exported(example(values={"controller": kernel}), "loop", tmp_path)) as loop,
        pytest.raises(Exception, match="fmi2DoStep"),
    ):
        loop.step(2e-3)
    assert "no input gates_enabled" in "".join(capfd.readouterr())


def test_the_fmu_of_a_class_has_the_optional_signals_that_it_uses(tmp_path):
    pytest.importorskip("pythonfmu")
    scenario = example(values={"controller": watcher(tmp_path, 2e-4)})
    with Instance(exported(scenario, "controller", tmp_path)) as fmu:
        assert "i_dc" not in fmu.variables
        names = ["probe_upper", "probe_lower", "probe_load", "enable_command"]
        fmu.set({"v_dc": 700, "v_pcc[1]": 3})
        fmu.step(1e-4)
        assert fmu.get(names) == pytest.approx([350, 350, 2, 1])
        fmu.set({"v_dc_upper": 400, "v_load[1]": 6, "v_load[2]": 0, "v_load[3]": 0})
        fmu.step(1e-4)
        assert fmu.get(names) == pytest.approx([400, 350, 4, 1])
        fmu.step(1e-4)
        assert fmu["enable_command"] == 0
