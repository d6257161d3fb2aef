"""A plain Python controller for case P: PI control of the grid current in the PLL's frame."""

from pycontrollers.blocks import GridFollower, duty_ratios
from pycontrollers.controllers import Nominal
from pycontrollers.interface import Measurements, References


class CurrentControl:
    def __init__(self, nominal: Nominal, sample_time: float) -> None:
        self.follower = GridFollower(nominal, sample_time)
        self.kp, self.ki_per_sample = 5.0, 1000.0 * sample_time
        self.integral = 0j

    def step(self, measured: Measurements, wanted: References) -> tuple[float, float, float]:
        reference = self.follower.step(measured, wanted)
        frame = self.follower.frame
        error = reference - measured.i_conv / frame
        self.integral += self.ki_per_sample * (reference - measured.i_grid / frame)
        voltage = (self.follower.amplitude + self.kp * error + self.integral) * frame
        return duty_ratios(voltage, measured.v_dc)
