"""Seeded converters on both sides of a stability boundary, with the poles that `design` finds."""

import cmath
import math
import random
from typing import NamedTuple

import numpy as np

from lclsim.errors import InputError
from lclsim.scenario import Scenario
from lclsim.studies.design.averaged_plant import NotLinear
from lclsim.studies.design.conditions import ideal
from lclsim.studies.design.linearisation import Lineariser
from lclsim.studies.design.loop import LinearLoop

# Rating in VA, line voltage, grid frequency, and the range of the carrier in Hz.
CLASSES = (
    (3e3, 400, 50, 8e3, 20e3),
    (10e3, 400, 50, 20e3, 50e3),
    (30e3, 480, 60, 6e3, 16e3),
    (250e3, 480, 60, 3e3, 6e3),
    (2e6, 690, 50, 2e3, 3e3),
    (9e6, 3300, 50, 1e3, 2e3),
    (5e6, 3300, 16.7, 600, 1.5e3),
    (100e3, 400, 16.7, 2e3, 6e3),
    (20e3, 200, 400, 20e3, 50e3),
)
# About the boundary: a growth or decay below this rate in 1/s, or below this damping ratio.
BAND_RATE, BAND_DAMPING = 1.0, 0.002


class Loop(NamedTuple):
    """`pole` is the one furthest right, in 1/s; `knob` is the key that was moved."""

    scenario: Scenario
    pole: complex
    knob: str
    linear: LinearLoop

    @property
    def stable(self):
        return self.pole.real < 0

    @property
    def in_band(self):
        return abs(self.pole.real) < max(BAND_RATE, BAND_DAMPING * abs(self.pole))


def _between(draw, low, high):
    return float(f"{low * (high / low) ** draw.random():.3g}")


def _converter(draw, kinds):
    rating, volts, frequency, *carriers = draw.choice(CLASSES)
    carrier, ohms = float(f"{_between(draw, *carriers):.2g}"), volts**2 / rating
    henries = ohms / (math.tau * frequency)
    near = henries * min(0.15, _between(draw, 4, 12) * frequency / carrier + 0.01)
    far = near * _between(draw, 0.3, 1)
    resonance = math.tau * carrier * _between(draw, 0.2, 0.35)
    farads, dc = (near + far) / (near * far * resonance**2), volts * _between(draw, 1.7, 2)
    power = rating * draw.choice([-1, 1, 1]) * _between(draw, 0.4, 1)
    double = carrier < 4e3 and draw.random() < 0.7
    sections = {
        "converter": {"dc_voltage": dc, "rated_power": rating, "carrier_frequency": carrier},
        "filter": {"L1": near, "C": farads, "L2": far, "R1": 0.004 * ohms, "R2": 0.002 * ohms},
        "grid": {"voltage": volts, "frequency": frequency, "x_over_r": _between(draw, 3, 15)},
        "controller": {"type": draw.choice(kinds), "sample_time": 1 / carrier / (1 + double)},
        "reference": {"p": power},
    }
    sections["start"] = draw.choice(["synchronised", "steady"])
    sections["filter"]["Rc"] = _between(draw, 0.02, 0.3) / (resonance * farads)
    sections["grid"]["short_circuit_ratio"] = _between(draw, 4, 30)
    sections["controller"] |= {"soft_start": 0.05, "pll_bandwidth": min(10, frequency / 5)}
    # Each knob: where it starts, and a factor that is likely to take it beyond the boundary.
    gain = 0.3 * (near + far) / sections["controller"]["sample_time"]
    knobs = {
        "controller.proportional_gain": (gain / 2, 20),
        "controller.damping_gain": (gain / 8, 80),
        "controller.pll_bandwidth": (min(10, frequency / 5), 40),
        "grid.short_circuit_ratio": (6, 0.22),
    }
    if draw.random() < 0.4:
        link = 2 * rating * _between(draw, 0.015, 0.08) / dc**2
        sections["converter"]["dc_link"] = {"capacitance": link, "source_current": power / dc}
        # From rest, a slow loop lets the link run away, which its poles say nothing about.
        sections |= {"reference": {"v_dc": dc}, "start": "steady"}
        if draw.random() < 0.6:
            knobs = {"controller.dc_bandwidth": (min(15, frequency / 3), draw.choice([0.05, 30]))}
    return Scenario.model_validate(sections), *draw.choice(list(knobs.items()))


def _loop(base, knob, value, near=None):
    """A weak grid has two steady states, so the right one is followed in steps from `near`."""
    linear, values = near and near.linear, [value]
    if near and knob.startswith("grid"):
        values = np.geomspace(near.scenario.value(knob), value, 9)[1:].tolist()
    try:
        for each in values:
            scenario = base.with_values({knob: each})
            balanced = ideal(scenario)
            if not (linear := Lineariser(balanced).linearise(balanced, linear)):
                return None
    except (InputError, NotLinear):
        return None
    return Loop(scenario, cmath.log(linear.poles[0]) / linear.sample_time, knob, linear)


def linear_loops(seed, halvings=5, kinds=("pi", "pi", "pr")):
    """Yield, without end, all the loops that are met while closing in on boundaries."""
    draw = random.Random(seed)
    while True:
        base, knob, (inside, factor) = _converter(draw, kinds)
        outside = inside * factor
        first = _loop(base, knob, inside)
        ends = [first, first and _loop(base, knob, outside, first)]
        if not all(ends) or not ends[0].stable or ends[1].stable:
            continue
        yield from ends
        for _ in range(halvings):
            middle = math.sqrt(inside * outside)
            if not (loop := _loop(base, knob, middle, first)):
                break
            yield loop
            inside, outside = (middle, outside) if loop.stable else (inside, middle)
