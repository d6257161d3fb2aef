"""A user's controllers, for the tests of tuning and comparison."""

from pycontrollers.blocks import GridFollower, duty_ratios
from pycontrollers.interface import Command


class Mine:
    """PI control of the converter current, which delivers `share` of what it is asked for."""

    def __init__(self, nominal, sample_time, gain=6.0, share=1.0):
        self.follower = GridFollower(nominal, sample_time)
        self.capacitor = 6.2832j * nominal.grid_frequency * nominal.C
        self.sample_time, self.gain, self.share = sample_time, gain, share
        self.integral = 0j

    def step(self, measured, wanted):
        i_grid = self.share * self.follower.step(measured, wanted)
        frame, amplitude = self.follower.frame, self.follower.amplitude
        error = i_grid + self.capacitor * amplitude - measured.i_conv / frame
        self.integral += 200 * self.gain * self.sample_time * error
        voltage = (amplitude + self.gain * error + self.integral) * frame
        return Command(duty_ratios(voltage, measured.v_dc), i_reference=i_grid * frame)


class Broken:
    def step(self, measured, wanted):
        raise RuntimeError("<b>no idea</b>")
