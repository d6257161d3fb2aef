"""A user's controllers that deserve to fail a grid code's tests."""

import cmath
import os
import time

from pycontrollers.blocks import GridFollower, duty_ratios
from pycontrollers.interface import Command


def flawed(flaw):
    """Return the values that give a scenario this controller."""
    where = {"type": "python", "class": f"{__file__}:Flawed", "sample_time": 1e-4}
    return {"controller": where | {"settings": {"flaw": flaw}}}


class Flawed:
    """PI control of the converter current, with one `flaw`."""

    def __init__(self, nominal, sample_time, flaw="none"):
        self.follower = GridFollower(nominal, sample_time)
        self.capacitor = 6.2832j * nominal.grid_frequency * nominal.C
        self.sample_time, self.flaw = sample_time, flaw
        self.integral, self.share = 0j, 0.0 if flaw == "idle" else 1.0

    def step(self, measured, wanted):
        i_grid = self.follower.step(measured, wanted)
        frame, amplitude = self.follower.frame, self.follower.amplitude
        if measured.t > 0.2:
            self.misbehave(measured)
        i_grid *= self.share
        if self.flaw == "fifth":
            i_grid += 2 * cmath.exp(-6j * cmath.phase(frame))
        if self.flaw == "runs_away" and measured.t > 0.1:
            return Command(duty_ratios(400, measured.v_dc))
        error = i_grid + self.capacitor * amplitude - measured.i_conv / frame
        self.integral += 1200 * self.sample_time * error
        voltage = (amplitude + 6 * error + self.integral) * frame
        return Command(duty_ratios(voltage, measured.v_dc))

    def misbehave(self, measured):
        if self.flaw == "gives_up":
            self.share *= abs(cmath.phase(measured.v_pcc / self.follower.frame)) < 0.25
        elif self.flaw == "ceases":
            self.share = float(self.follower.amplitude > 260)
        elif self.flaw == "raises":
            raise RuntimeError("<b>lost</b>")
        elif self.flaw == "crashes":
            os._exit(3)
        elif self.flaw == "hangs":
            time.sleep(60)
