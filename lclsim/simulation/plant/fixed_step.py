"""Fitting a run to an FMU that takes steps of one size only. No edge is rounded to that size."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario import Scenario
from lclsim.scenario.schema.own_controller import PlaybackSettings
from lclsim.simulation.playback import read_playback
from pycontrollers.master import Sampling, Timing
from pycontrollers.quantities import format_quantity

__all__ = ["check_fixed_step", "on_fixed_steps"]


def check_fixed_step(scenario: Scenario, timing: Timing, step: float) -> None:
    """Refuse all that would happen between two of the plant's steps."""
    problems = [
        KeyProblem(
            key,
            f"your plant takes only steps of {format_quantity(step, 's')}, and {cause}, or export "
            "the plant with a variable step or for model exchange",
        )
        for key, cause in _obstacles(scenario, timing, step)
    ]
    if problems:
        raise KeyProblems(problems)


def on_fixed_steps(sampling: Sampling, sample_time: float, step: float) -> Sampling:
    """Return a sampling whose rows all fall on the plant's steps."""
    count = round(sample_time / step)

    def fitted(wanted: float) -> float:
        if not _misses(wanted, step) and wanted > step / 2:
            return wanted
        rows = range(min(count, math.ceil(sample_time / wanted)), count + 1)
        return sample_time / next(each for each in rows if count % each == 0)

    detail_step = sampling.detail_step and fitted(sampling.detail_step)
    return sampling._replace(step=fitted(sampling.step), detail_step=detail_step)


def _misses(times: ArrayLike, step: float) -> bool:
    steps = np.asarray(times, dtype=float) / step
    return bool((abs(steps - np.rint(steps)) > 1e-4).any())


def _obstacles(scenario: Scenario, timing: Timing, step: float) -> Iterator[tuple[str, str]]:
    multiple = "this is no multiple of that; make it one"
    if _misses(timing.sample_time, step) or timing.sample_time < step / 2:
        yield "controller.sample_time", multiple
        return
    if timing.modulated and not timing.averaged:
        yield "plant.fmu", "the edges of PWM fall anywhere; set converter.bridge to averaged"
    elif timing.modulated and (timing.update != "every_sample" or timing.dead_time):
        is_once = timing.update == "single" and not timing.dead_time
        if _misses((1 if is_once else 0.5) / timing.carrier, step):
            key = "converter.dead_time" if timing.dead_time else "converter.pwm_update"
            yield key, "this acts at turns of the carrier between them; remove it"
    elif not timing.modulated and _misses(timing.dead_time, step):
        yield "converter.dead_time", multiple
    converter = scenario.converter
    if not timing.modulated and _misses(converter.minimum_pulse, step):
        yield "converter.minimum_pulse", multiple
    if not timing.modulated and converter.levels == 3:
        yield "converter.levels", "a leg's stay at the neutral point may end between them; use 2"
    times = {f"events.{i}.at": event.at for i, event in enumerate(scenario.events)}
    times |= {f"events.{i}.ramp": event.ramp or 0 for i, event in enumerate(scenario.events)}
    times |= {"duration": scenario.duration, "output.step": scenario.output.step or 0}
    yield from ((key, multiple) for key, time in times.items() if _misses(time, step))
    if isinstance(scenario.controller, PlaybackSettings):
        edges = read_playback(scenario.controller, scenario.duration, converter)[0].times
        if _misses(edges[(edges > 0) & (edges < scenario.duration)], step):
            yield "controller.file", "its rows fall between them; move the rows"
    if scenario.grid.recording is not None:
        yield "grid.recording", "a record's rows fall anywhere; remove it"
