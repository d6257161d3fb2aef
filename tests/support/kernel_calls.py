"""Calls a compiled kernel sample by sample, with no plant."""

import ctypes
import math

import numpy as np

from pycontrollers.interface import Command, Measurements


def _doubles(values):
    return (ctypes.c_double * len(values))(*values)


def _function(address, arguments):
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


class KernelCalls:
    def __init__(self, kernel, settings):
        self.kernel, self.started = kernel, False
        self.memory = _doubles([0.0] * (kernel.size // 8 + 1))
        self.configure(settings)

    def configure(self, settings):
        values = _doubles([settings[name] for name in self.kernel.setting_names])
        _function(self.kernel.configure, 2)(self.memory, values)

    def step(self, measured, wanted):
        """Return the three legs."""
        packed = _doubles(measured.numbers())
        command = _doubles(Command((0, 0, 0)).numbers())
        if not self.started:
            _function(self.kernel.start, 2)(self.memory, packed)
            self.started = True
        _function(self.kernel.step, 4)(self.memory, packed, _doubles(wanted.numbers()), command)
        return tuple(command[:3])


def noisy_operation(nominal, sample_time, current, samples, noise=0.05):
    """Yield the grid's frame and measurements near a steady state, on a clean PCC voltage."""
    random = np.random.default_rng(1)
    peak, omega = math.sqrt(2 / 3) * nominal.grid_voltage, math.tau * nominal.grid_frequency
    v_cap = peak + 1j * omega * nominal.L2 * current
    steady = np.array([current + 1j * omega * nominal.C * v_cap, v_cap, current])
    for k in range(samples):
        frame = np.exp(1j * (omega * k * sample_time + 0.4))
        errors = noise * (random.normal(size=3) + 1j * random.normal(size=3))
        states = (steady + errors * [abs(current), 0.1 * peak, 0.2 * abs(current)]) * frame
        yield frame, Measurements(k * sample_time, *states, peak * frame, nominal.dc_voltage, True)
