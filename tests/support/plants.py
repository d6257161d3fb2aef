"""The five papers' plants and five far from them, with sample times that suit each controller."""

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
    finite_set_sample_time: float | None  # None leaves it to the controller
    modulated_sample_time: float
    pwm_update: str | None = None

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
        timing = {"sample_time": self.sample_time(kind)} if self.sample_time(kind) else {}
        return Scenario.model_validate(
            {
                "duration": 0.2,
                "converter": {"dc_voltage": self.dc_voltage, "rated_power": self.rated_power}
                | {"pwm_update": self.pwm_update if BUILT_IN[kind].modulated else None}
                | dict(converter),
                "filter": self.filter,
                "grid": self.grid | dict(grid),
                "controller": {"type": kind} | timing | dict(controller),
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

FAR_PLANTS = {
    "sic_50khz": Plant(
        filter={"L1": 347e-6, "R1": 0.028, "C": 9.95e-6, "Rc": 0.316, "L2": 9.34e-6},
        grid={"voltage": 400, "frequency": 50, "inductance": 0.5e-3},
        dc_voltage=800,
        rated_power=10e3,
        finite_set_sample_time=None,
        modulated_sample_time=20e-6,
    ),
    "wind_2mw": Plant(
        filter={"L1": 100e-6, "R1": 1e-3, "C": 700e-6, "Rc": 0.07, "L2": 60e-6, "R2": 1e-3},
        grid={"voltage": 690, "frequency": 50},
        dc_voltage=1150,
        rated_power=2e6,
        finite_set_sample_time=None,
        modulated_sample_time=200e-6,
        pwm_update="double",
    ),
    "drive_9mva": Plant(
        filter={"L1": 0.6e-3, "R1": 6e-3, "C": 300e-6, "Rc": 0.3, "L2": 0.4e-3, "R2": 6e-3},
        grid={"voltage": 3300, "frequency": 50},
        dc_voltage=5600,
        rated_power=9e6,
        finite_set_sample_time=None,
        modulated_sample_time=1 / 3000,
        pwm_update="double",
    ),
    "aircraft_400hz": Plant(
        filter={"L1": 200e-6, "R1": 0.02, "C": 5e-6, "Rc": 1, "L2": 100e-6, "R2": 0.02},
        grid={"voltage": 200, "frequency": 400},
        dc_voltage=400,
        rated_power=10e3,
        finite_set_sample_time=None,
        modulated_sample_time=12.5e-6,
    ),
    "railway_16_7hz": Plant(
        filter={"L1": 1.5e-3, "R1": 0.01, "C": 200e-6, "Rc": 0.3, "L2": 0.8e-3, "R2": 0.01},
        grid={"voltage": 1000, "frequency": 16.7},
        dc_voltage=1800,
        rated_power=500e3,
        finite_set_sample_time=None,
        modulated_sample_time=200e-6,
    ),
}
