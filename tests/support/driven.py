"""Runs of `exact_loop.CASE` with commands given by hand, and a plain bridge at a set point."""

import numpy as np
from support.exact_loop import CASE

from lclsim.scenario import Scenario
from lclsim.simulation import Simulation

TS, SAMPLES = 1e-4, 30
DEVICES = {
    "transistor": {"v0": "0.8 V", "r": "25 mohm", "energy": "8 mJ"},
    "diode": {"v0": "0.9 V", "r": "20 mohm", "energy": "2 mJ"},
    "at_voltage": "600 V",
    "at_current": "40 A",
}


def drive(duties, values):
    values = {"duration": SAMPLES * TS, "converter.rated_power": 1e6, **values}
    with Simulation(CASE.with_values(values)) as simulation:
        for row in duties:
            simulation.step(row)
        assert simulation.done and simulation.divergence is None
        return simulation.waveforms


def duties_in_force(duties, delay, update, frequency):
    delayed = np.vstack([np.full((delay, 3), 0.5), np.clip(duties, 0, 1)])
    interval = {"single": 1 / frequency, "double": 0.5 / frequency, "every_sample": TS}[update]
    return lambda t: delayed[int(t // interval * interval / TS + 1e-6)]


def knots(frequency):
    turns = np.arange(0, SAMPLES * TS, 0.5 / frequency)
    return np.unique(np.round([*turns, *np.arange(SAMPLES + 1) * TS], 15))


def at_point(current, lag, **converter):
    """A 700 V bridge at index 0.9, whose peak `current` lags its own voltage by `lag`."""
    inductance, flowing = 4e-3, current * np.exp(-1j * lag)
    source = 0.9 * 350 - 2j * np.pi * 50 * inductance * flowing
    dq = flowing * abs(source) / source
    return Scenario.model_validate(
        {
            "duration": 0.4,
            "converter": {"dc_voltage": 700, "rated_power": 25e3, **converter},
            "filter": {"L1": inductance},
            "grid": {"voltage": abs(source) * 1.5**0.5, "frequency": 50},
            "controller": {"type": "pi", "sample_time": TS},
            "reference": {"i_d": dq.real, "i_q": dq.imag},
        }
    )
