"""Steps the plant of a scenario through plain FMPy calls, with no master and no controller."""

import numpy as np

from lclsim.scenario import Scenario
from lclsim.simulation.plant import Plant

SIGNALS = ("i_conv", "i_grid", "v_cap", "v_pcc")

BASE = Scenario.model_validate(
    {
        "converter": {"dc_voltage": 650, "rated_power": 10e3},
        "filter": {"L1": 3.4e-3, "R1": 0.1, "C": 20e-6, "Rc": 0.5, "L2": 1.8e-3, "R2": 0.05},
        "grid": {"voltage": 400, "frequency": 50},
        "controller": {"type": "pi"},
    }
)


class Bench:
    """One running instance of the plant of `BASE` with the given values."""

    def __init__(self, values=None, compiler="builtin"):
        self.scenario = BASE.with_values(values or {})
        self.plant = Plant(self.scenario, compiler)
        self.t = 0.0
        self.instance, self._log = self.plant.fmu.instantiate("CoSimulation")
        self.instance.setupExperiment(startTime=0.0)
        self.set(self.plant.parameters(self.scenario))
        self.instance.enterInitializationMode()
        self.instance.exitInitializationMode()

    def __del__(self):
        if hasattr(self, "instance"):
            self.instance.fmi2FreeInstance(self.instance.component)

    def _references(self, names):
        variables = self.plant.fmu.variables
        return [variables[self.plant.signals.get(name, name)].valueReference for name in names]

    def set(self, values):
        self.instance.setReal(self._references(values), list(values.values()))

    def change(self, values):
        self.scenario = self.scenario.with_values(values)
        self.set(self.plant.parameters(self.scenario))

    def step(self, duration, legs=(0, 0, 0)):
        self.set({f"leg_{phase}": float(leg) for phase, leg in zip("abc", legs, strict=True)})
        self.instance.doStep(self.t, duration)
        self.t += duration

    def read(self, signal):
        if signal == "v_dc":
            return self.instance.getReal(self._references([signal]))[0]
        return np.array(self.instance.getReal(self._references(f"{signal}_{p}" for p in "abc")))

    def outputs(self):
        return np.array([self.read(signal) for signal in SIGNALS])

    def record(self, signal, duration, count):
        """Return times and values of a signal, with the bridge's output shorted."""
        times, rows = [], []
        for _ in range(count):
            times.append(self.t)
            rows.append(self.read(signal))
            self.step(duration / count)
        return np.array(times), np.array(rows)


def random_switching(count, seed=1, longest=100e-6):
    """Return (duration, legs) pairs."""
    random = np.random.default_rng(seed)
    durations = random.uniform(0.01, 1, count) * longest
    return list(zip(durations, random.integers(0, 2, (count, 3)), strict=True))
