"""The five papers' plants, with sample times that suit each kind of controller."""

import math
from dataclasses import dataclass

from lclsim.scenario import Scenario
from pycontrollers.controllers import BUILT_IN, Nominal


@dataclass(frozen=True)
class Plant:
    filter: dict
    grid: dict
    dc_voltage: float
    rated_power: float
    finite_set_sample_time: float
    modulated_sample_time: float

    @property
    def rated_current(self):
        """Peak value."""
        return math.sqrt(2 / 3) * self.rated_power / self.grid["voltage"]

    def sample_time(self, kind):
        return (
            self.modulated_sample_time if BUILT_IN[kind].modulated else self.finite_set_sample_time
        )

    def nominal(self, **changes):
        values = {
            "grid_voltage": self.grid["voltage"],
            "grid_frequency": self.grid["frequency"],
            "dc_voltage": self.dc_voltage,
            "rated_power": self.rated_power,
        }
        return Nominal(**self.filter | values | changes)

    def scenario(self, kind, *, controller=(), converter=(), grid=(), **sections):
        """This plant under a controller at its defaults; the three named sections are merged."""
        return Scenario.model_validate(
            {
                "duration": 0.2,
                "converter": {"dc_voltage": self.dc_voltage, "rated_power": self.rated_power}
                | dict(converter),
                "filter": self.filter,
                "grid": self.grid | dict(grid),
                "controller": {"type": kind, "sample_time": self.sample_time(kind)}
                | dict(controller),
                "reference": {"p": self.rated_power},
                "analysis": {"cycles": 3},
            }
            | sections
        )


PLANTS = {
    "falkowski2020": Plant(
        filter={"L1": 3.4e-3, "C": 20e-6, "L2": 1.8e-3},
        grid={"voltage": 398, "frequency": 50},
        dc_voltage=650,
        rated_power=5000,
        finite_set_sample_time=20e-6,
        modulated_sample_time=100e-6,
    ),
    "geng2023": Plant(
        filter={"L1": 1e-3, "R1": 0.1, "C": 20e-6, "Rc": 1e-3, "L2": 0.8e-3, "R2": 0.1},
        grid={"voltage": 200, "frequency": 50},
        dc_voltage=500,
        rated_power=24500,
        finite_set_sample_time=25e-6,
        modulated_sample_time=50e-6,
    ),
    "guo2023": Plant(
        filter={"L1": 2.4e-3, "R1": 0.1, "C": 60e-6, "Rc": 2, "L2": 5e-3, "R2": 0.1},
        grid={"voltage": 207.85, "frequency": 50},
        dc_voltage=500,
        rated_power=2546,
        finite_set_sample_time=25e-6,
        modulated_sample_time=100e-6,
    ),
    "gupta2022": Plant(
        filter={"L1": 3e-3, "R1": 0.5, "C": 10e-6, "L2": 0.01e-3, "R2": 0.1},
        grid={"voltage": 400, "frequency": 50, "inductance": 1e-3, "resistance": 0.1},
        dc_voltage=800,
        rated_power=10000,
        finite_set_sample_time=10e-6,
        modulated_sample_time=50e-6,
    ),
    "weights2022": Plant(
        filter={"L1": 3.5e-3, "C": 10e-6, "L2": 2.3e-3},
        grid={"voltage": 250, "frequency": 60},
        dc_voltage=410,
        rated_power=4980,
        finite_set_sample_time=20e-6,
        modulated_sample_time=100e-6,
    ),
}
