"""Builds small Modelica models and drives their FMUs through FMPy."""

import re
from pathlib import Path

import numpy as np
from fmpy import read_model_description
from fmpy.fmi2 import FMU2Slave

from fmu_build import ModelSpec, build_fmu

MODELS = Path(__file__).parents[1] / "compiler" / "models"


def build_fixture(name):
    """Build the model `name` of the files in tests/compiler/models."""
    return build_fmu(ModelSpec(name, (MODELS,)), "builtin")


def write_model(folder, body, name="M"):
    """Save `model M <body> end M;` so that the body begins on line 2."""
    file = folder / f"{name}.mo"
    file.write_text(f"model {name}\n{body}\nend {name};\n", encoding="utf-8")
    return ModelSpec(name, (file,))


def header_sizes(folder):
    """Return the numbers that the generated header defines."""
    text = (folder / "sources" / "model.h").read_text()
    return {name: int(value) for name, value in re.findall(r"#define (\w+) (\d+)\n", text)}


class Instance:
    """A co-simulation instance whose variables go by name."""

    def __init__(self, folder, values=None):
        self.description = read_model_description(str(folder), validate=False)
        self.variables = {v.name: v for v in self.description.modelVariables}
        self.fmu = FMU2Slave(
            guid=self.description.guid,
            unzipDirectory=str(folder),
            modelIdentifier=self.description.coSimulation.modelIdentifier,
        )
        self.fmu.instantiate()
        self.start(values)

    def start(self, values=None):
        self.time = 0.0
        self.fmu.setupExperiment(startTime=0.0)
        self.set(values or {})
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def set(self, values):
        for name, value in values.items():
            self.fmu.setReal([self.variables[name].valueReference], [value])

    def __getitem__(self, name):
        """Return a scalar, or all elements of an array in row-major order."""
        if name in self.variables:
            return self.fmu.getReal([self.variables[name].valueReference])[0]
        elements = [v for n, v in self.variables.items() if re.fullmatch(rf"{name}\[[\d,]+\]", n)]
        assert elements, f"no variable {name}"
        return np.array(self.fmu.getReal([v.valueReference for v in elements]))

    def step(self, duration):
        self.fmu.doStep(self.time, duration)
        self.time += duration

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.fmu.freeInstance()
