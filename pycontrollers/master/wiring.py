"""Connecting the compiled loop to a plant's signals, its sensors and its tables."""

import sys

import numpy as np

from pycontrollers.master._engine import CAPACITY, Engine
from pycontrollers.master.channels import UNCONVERTED, Channels
from pycontrollers.master.experiment import Experiment, SensorErrors
from pycontrollers.master.plant import Plant
from pycontrollers.master.signals import (
    BREAKER,
    HELD,
    LEGS,
    OUTPUTS,
    feeds,
    present_outputs,
    sensed,
)

__all__ = ["limit_of", "wired_engine"]


def limit_of(experiment: Experiment, signal: str) -> float:
    """Return the largest magnitude that lets the run go on. Infinity is always beyond it."""
    return min(experiment.limits.get(signal, np.inf), sys.float_info.max)


def wired_engine(plant: Plant, experiment: Experiment) -> Engine:
    """Return a loop that still lacks its controller, its records and its port."""
    outputs = present_outputs(experiment.signals)
    assert len(outputs) <= CAPACITY["outputs"], "raise MOST_OUTPUTS in loop.pxd"
    assert max(len(HELD), len(feeds(outputs))) <= CAPACITY["optional"], "raise MOST_OPTIONAL"

    fixed_step = plant.fixed_step(experiment.timing.sample_time) or 0.0
    is_direct = not (experiment.conversions or fixed_step or plant.needs_step_after_set)
    channels = Channels()

    def reference(role: str, name: str = "") -> int:
        conversion, is_input = experiment.conversions.get(role, UNCONVERTED), role not in outputs
        if conversion.scale == 0 and not is_input:
            return channels.add(None, is_input, conversion)
        own = plant.signal_reference(name or experiment.signals[role], role, is_input=is_input)
        return own if is_direct else channels.add(own, is_input, conversion)

    engine = Engine(
        experiment.timing.as_struct(),
        outputs=[reference(role) for role in outputs],
        legs=[reference(role) for role in LEGS],
        breaker=reference(BREAKER) if BREAKER in experiment.signals else None,
        breaker_closed=experiment.breaker_closed,
        limits=[limit_of(experiment, role) for role in OUTPUTS],
    )
    engine.use_fixed_step(fixed_step)
    held = [reference(role) if role in experiment.signals else None for role in HELD]
    engine.use_optional(feeds(outputs), held, list((HELD | dict(experiment.held)).values()))
    if experiment.sensors:
        errors = [experiment.sensors.get(role, SensorErrors())._asdict() for role in OUTPUTS]
        engine.use_sensors(errors, experiment.seed)
    if places := sensed(outputs):
        engine.use_filters(places)
    if experiment.energies:
        engine.use_energies(np.array([*experiment.energies.values()], dtype=float))
    if experiment.inputs is not None:
        names = experiment.input_names
        columns = [reference("a table", name) for name in names]
        table = experiment.inputs
        engine.use_inputs(table.times, table.rows, np.array(columns, dtype=np.uintc))
    # A plant that is in use keeps its adapter; the master is about to refuse it.
    if not is_direct and plant.adapter is None:
        inputs = {
            each.valueReference: float(plant.start_values.get(name, each.start or "nan"))
            for name, each in plant.fmu.variables.items()
            if (each.causality, each.type) == ("input", "Real")
        }
        plant.adapter = channels.adapter(
            inputs, plant.needs_step_after_set, fixed_step, plant.start_time
        )
    return engine
