"""Small scenario files for the tests of loading and of the commands."""

from textwrap import dedent

import pytest

from lclsim.errors import InputError
from lclsim.scenario import load_scenario

PLANT = """\
converter: {dc_voltage: 650 V}
filter: {L1: 3.4 mH, C: 20 uF, L2: 1.8 mH}
"""
MINIMAL = PLANT + "grid: {voltage: 398 V}\ncontroller: {type: multivariable_fcs}\n"

FULL = """\
name: Distorted grid
duration: 0.4 s                 # a number is SI; text may carry a unit
start: synchronised
converter: {dc_voltage: 650 V, dead_time: 0 us}
filter: {L1: 3.4 mH, R1: 0, C: 20 uF, Rc: 0, L2: 1.8 mH, R2: 0}
grid:
  voltage: 398 V
  frequency: 50 Hz
  inductance: 0 mH
  resistance: 0 ohm
  phase_scale: [1, 1, 1]
  harmonics:
    - {order: 5, magnitude: 4.3 %}
    - {order: 7, magnitude: 4.3 %, phase: 0 deg}
controller:
  type: multivariable_fcs
  sample_time: 20 us
  grid_current_gain: 4
  model: {L2: 1.8 mH}
reference: {p: -5 kW, q: 0 var}
events:
  - {at: 0.1 s, set: {grid.inductance: 0.2 mH, reference.p: -4 kW}}
expect:
  thd_percent: {max: 3}
"""


def write(folder, text, name="study.yaml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")
    return path


def load(folder, text, *overrides):
    return load_scenario(write(folder, text), overrides)


def faults(folder, text, *overrides):
    """The lines of the error message, without the folder."""
    with pytest.raises(InputError) as caught:
        load(folder, text, *overrides)
    return str(caught.value).replace(f"{folder}/", "").splitlines()
