"""Exports scenarios and drives the FMUs through FMPy, in either version of FMI."""

import re
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from fmpy import extract, instantiate_fmu, read_model_description

import lclsim
from lclsim.export import export_fmu
from pycontrollers.master.signals import DEFAULT_SIGNALS, OUTPUTS

ROOT = Path(__file__).parents[2]
SIGNALS = [DEFAULT_SIGNALS[name] for name in OUTPUTS]
LEGS = ["legs[1]", "legs[2]", "legs[3]"]
DURATION = 0.03
IMPERFECTIONS = {
    "converter.dead_time": 2e-6,
    "sensors": {"seed": 7, "i_grid": {"gain": 1.02, "noise": 0.05}, "v_dc": {"resolution": 3}},
}


def example(name="basic", values=None):
    """A shipped example, shortened and without its expectations."""
    short = {"expect": {}, "analysis": {}, "events": [], "duration": DURATION}
    return lclsim.load_scenario(ROOT / "scenarios" / "examples" / f"{name}.yaml").with_values(
        short | (values or {})
    )


def exported(scenario, part, folder, fmi=2, **options):
    path = folder / f"{part}{fmi}.fmu"
    export_fmu(scenario, part, path, fmi=fmi, **options)
    return path


def code_in_manual(page, file_name):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"```\w+\n(# {re.escape(file_name)}\n.*?)```", text, re.DOTALL)[1]


def manual_script():
    """The coupling script that the manual shows."""
    names = {}
    exec(code_in_manual("export.md", "couple.py"), names)
    return SimpleNamespace(**names)


def largest_error(rows, scenario):
    """Compare rows of time and SIGNALS with a run, at each of its samples."""
    run = lclsim.run(scenario).waveforms
    rows, step = np.asarray(rows), scenario.controller.sample_time
    samples = np.rint(rows[:, 0] / step).astype(int)
    shared = (abs(rows[:, 0] - samples * step) < 1e-7 * step) & (samples < len(run.t))
    assert len(set(samples[shared])) >= len(run.t) - 1
    assert abs(run["i_grid_a"]).max() > 1
    expected = np.column_stack([run[name] for name in OUTPUTS])
    return abs(rows[shared, 1:] - expected[samples[shared]]).max()


class Instance:
    """A co-simulation instance whose variables go by name."""

    def __init__(self, path, values=None, start_time=0.0):
        self.description = read_model_description(path)
        self.variables = {each.name: each for each in self.description.modelVariables}
        self._folder = extract(path, tempfile.mkdtemp())
        self.fmu = instantiate_fmu(self._folder, self.description, "CoSimulation")
        self._is_fmi2 = self.description.fmiVersion == "2.0"
        self.start(values, start_time)

    def start(self, values=None, start_time=0.0):
        self.time = start_time
        self.set(values or {})
        if self._is_fmi2:
            self.fmu.setupExperiment(startTime=start_time)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(startTime=start_time)
        self.fmu.exitInitializationMode()

    def set(self, values):
        write = self.fmu.setReal if self._is_fmi2 else self.fmu.setFloat64
        write(self._references(values), list(values.values()))

    def get(self, names):
        read = self.fmu.getReal if self._is_fmi2 else self.fmu.getFloat64
        return list(read(self._references(names)))

    def __getitem__(self, name):
        return self.get([name])[0]

    def step(self, duration):
        self.fmu.doStep(self.time, duration)
        self.time += duration

    def save(self):
        state = self.fmu.getFMUState()
        saved = self.time, self.fmu.serializeFMUState(state)
        self.fmu.freeFMUState(state)
        return saved

    def restore(self, saved):
        self.time, data = saved
        state = self.fmu.deserializeFMUState(data)
        self.fmu.setFMUState(state)
        self.fmu.freeFMUState(state)

    def _references(self, names):
        return [self.variables[name].valueReference for name in names]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.fmu.freeInstance()
        shutil.rmtree(self._folder)


def exchange(plant, controller, step, count, wires=()):
    """Couple at a fixed step, reading all outputs before setting any input."""
    rows = []
    for _ in range(count):
        measured, legs = plant.get(SIGNALS), controller.get(LEGS)
        others = [(target, name, source[output]) for source, output, target, name in wires]
        rows.append([plant.time, *measured])
        controller.set(dict(zip(SIGNALS, measured, strict=True)))
        plant.set(dict(zip(LEGS, legs, strict=True)))
        for target, name, value in others:
            target.set({name: value})
        plant.step(step)
        controller.step(step)
    return rows
