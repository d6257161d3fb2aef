"""Connecting the compiled loop to a plant's signals, its sensors and its tables."""

import sys

import numpy as np

from pycontrollers.master._engine import CAPACITY, Engine
from pycontrollers.master.experiment import Experiment, SensorErrors
from pycontrollers.master.plant import Plant
from pycontrollers.master.signals import BREAKER, HELD, LEGS, OUTPUTS, feeds, present_outputs

__all__ = ["limit_of", "wired_engine"]


def limit_of(experiment: Experiment, signal: str) -> float:
    """Return the largest magnitude that lets the run go on. Infinity is always beyond it."""
    return min(experiment.limits.get(signal, np.inf), sys.float_info.max)


def wired_engine(plant: Plant, experiment: Experiment) -> Engine:
    """Return a loop that still lacks its controller, its records and its port."""
    outputs = present_outputs(experiment.signals)
    assert len(outputs) <= CAPACITY["outputs"], "raise MOST_OUTPUTS in loop.pxd"
    assert max(len(HELD), len(feeds(outputs))) <= CAPACITY["optional"], "raise MOST_OPTIONAL"

    def reference(role: str) -> int:
        return plant.signal_reference(experiment.signals[role], role, is_input=role not in outputs)

    engine = Engine(
        experiment.timing.as_struct(),
        outputs=[reference(role) for role in outputs],
        legs=[reference(role) for role in LEGS],
        breaker=reference(BREAKER) if BREAKER in experiment.signals else None,
        breaker_closed=experiment.breaker_closed,
        limits=[limit_of(experiment, role) for role in OUTPUTS],
    )
    held = [reference(role) if role in experiment.signals else None for role in HELD]
    engine.use_optional(feeds(outputs), held, list((HELD | dict(experiment.held)).values()))
    if experiment.sensors:
        channels = [experiment.sensors.get(role, SensorErrors())._asdict() for role in OUTPUTS]
        engine.use_sensors(channels, experiment.seed)
    if experiment.inputs is not None:
        names = experiment.input_names
        columns = [plant.signal_reference(name, "a table", is_input=True) for name in names]
        table = experiment.inputs
        engine.use_inputs(table.times, table.rows, np.array(columns, dtype=np.uintc))
    return engine
