"""What the text of FMI 2.0.5 and 3.0 asks of an FMU, and the clocks that importers really have."""

import ctypes
import subprocess
import sys

import numpy as np
import pytest
from fmpy import extract, read_model_description
from fmpy.fmi2 import FMU2Slave
from support.exported import LEGS, SIGNALS, Instance, example, exported, manual_script

from fmu_build import find_c_compiler
from fmu_build.builtin import fmi_headers

SAMPLE = 1 / 12e3
MEASURED = {"v_dc": 700, "v_pcc[1]": 300, "v_pcc[2]": -150, "v_pcc[3]": -150}
L_FILTER = {"filter": {"L1": 5e-3, "R1": 0.1}, "grid.inductance": 2e-3}


def declared(path, listing="outputs", causalities=("input",)):
    return {
        each.variable.name: {
            known.name for known in each.dependencies if known.causality in causalities
        }
        for each in getattr(read_model_description(path), listing)
        if each.variable.causality == "output"
    }


def observed(path, causalities):
    """Move each settable variable at a sample, and see which outputs move before a step."""
    with Instance(path) as instance:
        variables = instance.variables.values()
        outputs = [each.name for each in variables if each.causality == "output"]
        inputs = [each.name for each in variables if each.causality == "input"]
        instance.set({name: 0.4 for name in inputs if name.startswith("legs")})
        instance.set({name: MEASURED.get(name, 0.0) for name in inputs if name in SIGNALS})
        instance.step(100e-6)
        instance.set({name: instance[name] for name in inputs})
        saved, before = instance.save(), instance.get(outputs)
        found = {name: set() for name in outputs}
        for each in variables:
            is_choice = each.name.endswith(("Type", "synchronised")) or "Sequence" in each.name
            if each.causality in causalities and each.variability != "fixed" and not is_choice:
                instance.restore(saved)
                instance.set({each.name: instance[each.name] * 0.9 + 1e-3})
                for name, old, new in zip(outputs, before, instance.get(outputs), strict=True):
                    if abs(new - old) > 1e-9 * (1 + abs(old)):
                        found[name].add(each.name)
    return found


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize("part", ["plant", "controller", "loop"])
def test_no_output_of_the_basic_example_depends_on_an_input(part, fmi, basic):
    path = basic(part, fmi)
    assert declared(path) == observed(path, ["input"]) == declared(path, "initialUnknowns")
    assert not any(declared(path).values())


def test_fmi_3_also_declares_the_parameters_that_move_an_output(basic):
    listed = declared(basic("plant", 3), causalities=["parameter"])
    moving = observed(basic("plant", 3), ["parameter"])
    assert all(moving[name] <= listed[name] for name in listed)
    assert moving["v_dc"] == listed["v_dc"] == {"dcSource.voltage"}


def test_an_l_filter_passes_the_legs_to_the_pcc(tmp_path):
    path = exported(example("basic", L_FILTER), "plant", tmp_path)
    assert declared(path) == observed(path, ["input"])
    assert (declared(path)["v_pcc[1]"], declared(path)["i_grid[1]"]) == (set(LEGS), set())


def test_a_command_without_delay_depends_on_the_measurements(tmp_path):
    path = exported(example("basic", {"converter.delay": 0}), "controller", tmp_path)
    listed, moving = declared(path), observed(path, ["input"])
    assert all(moving[name] <= listed[name] for name in listed)
    assert "i_grid[2]" in moving["legs[2]"]
    assert not listed["i_ref_alpha"]


def commands(path, steps, per_sample=1):
    """Return the first leg's command after each sample, for pairs of time and step."""
    with Instance(path, MEASURED | {"sample_time": SAMPLE}, steps[0][0]) as controller:
        found = []
        for t, h in steps:
            controller.fmu.doStep(float(t), float(h))
            found.append(controller["legs[1]"])
    return found[per_sample - 1 :: per_sample]


def added_up(h, count, start=0.0, kind=float):
    times = np.cumsum(np.array([start, *[h] * (count - 1)], dtype=kind), dtype=kind)
    return [(t, kind(h)) for t in times]


def differences(times):
    return list(zip(times, np.diff(times), strict=False))


COUNT = 3000
CLOCKS = {
    "six digits": (added_up(8.33333e-5, COUNT), 1),
    "three digits, short": (added_up(83.3e-6, COUNT), 1),
    "four digits, long": (added_up(83.34e-6, COUNT), 1),
    "a rounded fifth": (added_up(16.7e-6, 5 * COUNT), 5),
    "a rounded step at true times": ([(k * SAMPLE, 83.3e-6) for k in range(COUNT)], 1),
    "float32 sums": (added_up(SAMPLE, COUNT, 30, np.float32), 1),
    "float32 times": (differences(np.float32(10 + SAMPLE * np.arange(COUNT + 1))), 1),
    "float32 halves": (differences(np.float32(SAMPLE / 2 * np.arange(2 * COUNT + 1))), 2),
    "sums after a day": (added_up(SAMPLE / 4, 4 * COUNT, 86400), 4),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_real_clock_takes_the_samples_of_an_exact_one(clock, basic, capfd):
    exact = commands(basic("controller"), [(k * SAMPLE, SAMPLE) for k in range(COUNT)])
    assert commands(basic("controller"), *CLOCKS[clock]) == exact
    assert len(set(exact)) > 10
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("part", ["plant", "loop"])
def test_plant_and_loop_take_times_in_single_precision(part, basic):
    ends = []
    for kind in (np.float64, np.float32):
        with Instance(basic(part)) as instance:
            for t, h in differences(kind(1e-4 * np.arange(1001))):
                instance.fmu.doStep(float(t), float(h))
            ends.append(instance.get(SIGNALS))
    assert ends[1] == pytest.approx(ends[0], abs=0.01)


@pytest.mark.parametrize(("fmi", "step"), [(3, 2 * SAMPLE), (2, 166.7e-6)])
def test_a_multiple_of_the_sample_time_holds_the_inputs_and_warns_once(fmi, step, basic, capfd):
    path = basic("controller", fmi)
    assert commands(path, added_up(step, 50)) == commands(path, added_up(SAMPLE, 100), 2)
    assert capfd.readouterr().out.count("holds the measurements over several samples") == 1


def test_an_edge_just_before_a_sample_is_not_taken_for_a_rounded_step(tmp_path):
    table = tmp_path / "gates.csv"
    table.write_text("t,a,b,c\n0,0,0,0\n0.0000999,1,0,0\n")
    playback = {"type": "playback", "file": str(table), "sample_time": 100e-6}
    path = exported(example("basic", {"controller": playback}), "controller", tmp_path)
    with Instance(path) as controller:
        controller.step(controller["next_event"])
        assert controller.get(["gates[1]", "next_event"]) == pytest.approx([1, 100e-6])


def test_the_manuals_script_never_reads_after_setting(basic, monkeypatch):
    calls = {}
    for name in ("setReal", "getReal", "doStep"):
        method = getattr(FMU2Slave, name)

        def spy(self, *arguments, name=name, method=method):
            calls.setdefault(id(self), []).append(name)
            return method(self, *arguments)

        monkeypatch.setattr(FMU2Slave, name, spy)
    manual_script().couple(basic("plant"), basic("controller"), 1e-3)
    assert ["setReal getReal" in " ".join(each) for each in calls.values()] == [False, False]


def test_fmi_2_says_that_it_allocates_for_itself(basic):
    description = read_model_description(basic("plant"))
    assert description.coSimulation.canNotUseMemoryManagementFunctions
    assert description.modelExchange.canNotUseMemoryManagementFunctions


@pytest.mark.skipif(sys.platform != "linux", reason="links as on Linux")
def test_the_sources_of_several_fmus_link_into_one_library(basic, tmp_path):
    parts = ("plant", "controller", "loop")
    sources = [f"{extract(basic(part, 3), tmp_path / part)}/sources/fmu.c" for part in parts]
    options = ["-shared", "-fPIC", f"-I{fmi_headers()}", "-o", tmp_path / "all.so", "-lm"]
    subprocess.run([*find_c_compiler().command, *sources, *options], check=True)
    library = ctypes.CDLL(str(tmp_path / "all.so"))
    assert all(hasattr(library, f"{part}3_fmi3DoStep") for part in parts)
    assert not hasattr(library, "fmi3DoStep")
