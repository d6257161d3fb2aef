"""Running a scenario sample by sample, for notebooks and learning agents."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Self

from lclsim.analysis.waveforms import Divergence, Waveforms
from lclsim.errors import InputError
from lclsim.results.result import Result, evaluate
from lclsim.scenario import Scenario
from lclsim.scenario.changeable import check_changeable
from lclsim.scenario.demand import demand
from lclsim.scenario.loading import scenario_of
from lclsim.scenario.schema.events import Event
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.changes import scheduled_changes
from lclsim.simulation.preparation import PreparedScenario
from lclsim.simulation.scale import nominal
from pycontrollers.interface import Command, Measurements, References

__all__ = ["Simulation"]


class Simulation:
    """A run that goes on only when told to. Delay, PWM, sensors and events act as in `run`.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file. Its controller sets the sample time and whether
        commands are duty ratios or leg states, and answers each sample that you do not.
    compiler : {"auto", "builtin", "openmodelica"}
        What compiles the plant.
    """

    def __init__(
        self, scenario: Scenario | str | os.PathLike[str], *, compiler: str = "auto"
    ) -> None:
        self.scenario = scenario_of(scenario)
        with self.scenario.locating_problems():
            self._prepared = PreparedScenario(self.scenario, compiler)
        is_stated = self.scenario.converter.rated_power or dict(self.scenario.controller).get(
            "current_limit"
        )
        rating = None if is_stated else nominal(self.scenario).rated_power
        self._unstated_limit = 1.5 * (rating or math.inf)
        self.reset()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time(self) -> float:
        """Simulated time in s."""
        return self._master.time

    @property
    def done(self) -> bool:
        """Whether the run has reached the scenario's duration, or has diverged."""
        return self._master.done

    @property
    def divergence(self) -> Divergence | None:
        """When and what ran away, if anything did."""
        runaway = self._master.runaway
        return Divergence(*runaway) if runaway else None

    @property
    def references(self) -> References:
        """The set points in force."""
        return self._master.references

    @property
    def waveforms(self) -> Waveforms:
        """The true signals at the samples that have been answered."""
        return self._prepared.recording(self._master).trace

    def reset(self) -> Measurements:
        """Start again from t = 0, with a new controller, and return the first readings."""
        with self.scenario.locating_problems():
            self._master = self._prepared.start()
        self._timeline = timeline_of(self.scenario)
        return self.measure()

    def measure(self) -> Measurements:
        """Return the sensors' readings at the present sample."""
        return self._master.measure()

    def step(self, command: Command | Sequence[float] | None = None) -> Measurements:
        """Answer the present sample, run to the next and return its readings.

        Parameters
        ----------
        command
            Three duty ratios or leg states, or a `Command`. Without it the scenario's controller
            answers; with it, that controller is not asked.
        """
        return self._master.step(command)

    def run(self, until: float | None = None) -> Measurements:
        """Let the scenario's controller run to the end, or to the last sample by `until` in s."""
        self._master.run(until)
        return self.measure()

    def set(self, values: Mapping[str, Any]) -> None:
        """Change values now, as an event would: ``set({"reference.p": "2 kW"})``."""
        changes = {self.scenario.find(key).key: value for key, value in values.items()}
        for key in changes:
            check_changeable(self.scenario, key)
        # Just late enough to come after an event that misses this sample only by rounding.
        now = self.time * (1 + 4e-16) + 1e-10 * self.scenario.controller.sample_time
        timeline = self._timeline.interrupted(Event.model_construct(at=now, set=changes))
        if any(key.startswith("filter") for key in changes):
            self._master.forget_ripple()
        self._master.reschedule(scheduled_changes(timeline, self._prepared.values))
        self._timeline = timeline
        if demand(timeline.at(now), self.scenario.grid.voltage) > self._unstated_limit:
            warnings.warn(
                "this is more than the default current limit allows, which follows from the "
                "scenario's own references; give converter.rated_power",
                stacklevel=2,
            )

    def result(self) -> Result:
        """Return the metrics and checks of a run that is `done`."""
        if not self.done:
            raise InputError(
                f"the run is at {self.time:g} s of {self.scenario.duration:g} s; call run() or "
                "step() until it is done, or read `waveforms`"
            )
        return evaluate(self.scenario, self._prepared.recording(self._master))

    def close(self) -> None:
        """Free the plant. What was recorded stays readable, and `reset` starts again."""
        self._prepared.close()
