"""The co-simulation master: one run of a controller against a plant."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pycontrollers.blocks import duty_ratios
from pycontrollers.errors import SetupError
from pycontrollers.interface import Command, Controller, Measurements, References
from pycontrollers.kernel import Probe
from pycontrollers.master._engine import instant
from pycontrollers.master.control import (
    CommandFields,
    Compiled,
    Playback,
    PythonControl,
    command_fields,
)
from pycontrollers.master.experiment import Change, Experiment, RunIn
from pycontrollers.master.plant import Plant
from pycontrollers.master.probes import PROBE_PREFIX, choose_probes, declared_probes
from pycontrollers.master.recording import Recorder, Sampling, Signals
from pycontrollers.master.signals import BREAKER, HELD, LEGS, OUTPUTS, present_outputs, refusal
from pycontrollers.master.wiring import limit_of, wired_engine
from pycontrollers.signals import REFERENCES

__all__ = ["Master", "Runaway"]

Instant = tuple[int, float]  # a sample, and the time since

# Wall-clock seconds for which compiled code may run before Python looks for Ctrl-C.
_CHUNK_SECONDS = 0.05
_RUN_IN_CHUNK = 20_000  # samples
_WATCHED_ROWS = 30_000


class Runaway(NamedTuple):
    """The signal that stopped a run, by passing its limit or by not being finite."""

    time: float
    signal: str
    value: float
    limit: float


class Master:
    """Runs a controller against a plant, all at once or sample by sample.

    Parameters
    ----------
    plant : Plant
        Initialised. It stays the caller's to close.
    controller : Compiled, Playback or an object with a method ``step``
    experiment : Experiment
    sampling : Sampling, optional
        What to record; by default one row a sample.

    Attributes
    ----------
    references : References
        The set points in force.
    probes : tuple of Probe
        Those that are recorded.
    before_start : dict
        ``t`` and the plant's outputs at the end of a run-in.
    """

    def __init__(
        self,
        plant: Plant,
        controller: Compiled | Playback | Controller,
        experiment: Experiment,
        sampling: Sampling | None = None,
    ) -> None:
        self._plant, self._controller, self._experiment = plant, controller, experiment
        self._sample_time = sample_time = experiment.timing.sample_time
        self._end = instant(experiment.duration, sample_time)
        self._finished = False
        self._engine = wired_engine(plant, experiment)
        self._python: PythonControl | None = None
        self._settings: dict[str, float] = {}
        self._use_controller()
        self.references: References = experiment.references
        self._engine.set_references(self.references.numbers())
        self.probes = self._use_probes() if experiment.probes else ()

        sampling = sampling or Sampling(sample_time)
        has_breaker = BREAKER in experiment.signals
        more = [*present_outputs(experiment.signals)[len(OUTPUTS) :]]
        more += [role for role in HELD if role in experiment.signals]
        self._has_optional = bool(more)
        more += experiment.energies
        more += [PROBE_PREFIX + probe.name for probe in self.probes]
        outputs = present_outputs(experiment.signals)
        kept = Recorder(sampling, experiment.duration, sample_time, has_breaker, more, outputs)
        self._recorder = kept
        self._engine.use_records(kept.records, kept.lowest, kept.highest, kept.samples_per_bin)
        ripple = sampling.ripple._asdict()
        self._engine.use_crests(ripple, kept.marks, kept.peaks, sampling.closing_span)
        self._engine.use_history(kept.history, kept.history_start, kept.stride)
        self._claim = plant.claim()
        self._engine.connect(*plant.port())
        self._changes: deque[tuple[Instant, Change]] = deque()
        self.before_start = self._run_in(experiment.run_in) if experiment.run_in else {}
        if not self.done:
            self.reschedule(experiment.changes)

    @property
    def time(self) -> float:
        """Simulated time in s."""
        sample, offset = self._engine.position
        return sample * self._sample_time + offset

    @property
    def done(self) -> bool:
        """Whether the run has reached its end, or has run away."""
        return self._finished or self._engine.runaway >= 0

    @property
    def runaway(self) -> Runaway | None:
        """What stopped the run early, if anything."""
        if self._engine.runaway < 0:
            return None
        signal = (*OUTPUTS, *LEGS)[self._engine.runaway]
        limit = limit_of(self._experiment, signal)
        return Runaway(self.time, signal, self._engine.runaway_value, limit)

    @property
    def breaker_closed(self) -> bool:
        """The present state of the breaker."""
        return bool(self._engine.breaker_closed)

    @property
    def breaker_close_time(self) -> float | None:
        """When the breaker first went from open to closed, in s."""
        return self._engine.first_closing if self._engine.first_closing >= 0 else None

    def run(
        self, until: float | None = None, progress: Callable[[float], None] | None = None
    ) -> None:
        """Run to the end, or to the latest sample at or before `until`.

        `progress` is called with the simulated time, about twenty times a second.
        """
        goal = self._end
        if until is not None and until < self._experiment.duration:
            goal = (instant(max(until, 0), self._sample_time)[0], 0.0)
        chunk = 16
        while not self.done and self._engine.position < goal:
            began = time.perf_counter()
            self._advance(min(goal, (self._engine.position[0] + chunk, 0.0)))
            share = (time.perf_counter() - began) / _CHUNK_SECONDS
            chunk = max(1, int(chunk / max(share, 0.125)))
            if progress is not None:
                progress(self.time)

    def measure(self) -> Measurements:
        """Return the readings of the present sample."""
        self._require_open_plant()
        measured = self._readings()
        self._report_failure()
        return measured

    def step(self, command: Command | Sequence[float] | None = None) -> Measurements:
        """Answer the present sample, run to the next and return its readings.

        Without a `command`, the controller answers. With one, it is not asked.
        """
        self._require_running()
        fields = None
        if command is not None:
            if isinstance(self._controller, Playback):
                raise SetupError("a playback takes no commands; use another controller")
            fields = command_fields(command)
            self._answer(fields)
        self._advance(min(self._end, (self._engine.position[0] + 1, 0.0)), fields)
        return self.measure()

    def reschedule(self, changes: Sequence[Change]) -> None:
        """Replace the changes that are still to come. Any that are due already are made now."""
        self._require_running()
        self._check(changes)
        now, duration = self._engine.position, self._experiment.duration
        self._changes = deque(
            (max(now, instant(max(change.time, 0), self._sample_time)), change)
            for change in sorted(changes, key=lambda change: change.time)
            if change.time <= duration
        )
        self._advance(now)

    def forget_ripple(self) -> None:
        """Stop predicting currents from the sampling's `ripple`, as the filter has changed."""
        self._engine.forget_ripple()

    def trace(self) -> Signals:
        """Return ``t`` and the signals of the whole run so far."""
        return self._recorder.records[0].signals(self._engine.filled[0])

    def details(self) -> list[Signals]:
        """Return the same for each span of the sampling that has begun."""
        records = zip(self._recorder.records[1:], self._engine.filled[1:], strict=True)
        return [record.signals(filled) for record, filled in records if filled]

    def extremes(self) -> tuple[Signals, Signals]:
        """Return the outputs' minima and maxima over all samples, in up to 2,000 time bins."""
        return self._recorder.extremes()

    def _run_in(self, run_in: RunIn) -> Signals:
        engine, python, sample_time = self._engine, self._python, self._sample_time
        if isinstance(self._controller, Playback):
            raise SetupError("a playback begins at t = 0, and cannot be run in")
        self._check(run_in.changes)
        samples = round(run_in.watched / sample_time)
        stride = max(math.ceil(samples / _WATCHED_ROWS), 1)
        kept = np.full((samples // stride, len(OUTPUTS)), np.nan)
        answer = python and (lambda: python.step(self._readings(), self.references))
        engine.begin_early(run_in.start)
        if engine.measure_early() and self._experiment.timing.modulated:
            first = self._readings()  # the bridge meets this voltage until a command gets through
            engine.prime(duty_ratios(first.v_cap, first.v_dc))
        for change in (*run_in.changes, Change(0.0)):
            goal = instant(change.time, sample_time)[0]
            while engine.position[0] < goal and not self.done:
                engine.run_in(min(goal, engine.position[0] + _RUN_IN_CHUNK), answer, kept, stride)
                self._report_failure()
            if not self.done:
                self._apply(change)
        if self.done:
            engine.stop_at_zero()
        t = np.arange(-len(kept), 0) * (stride * sample_time)
        return {"t": t} | dict(zip(OUTPUTS, kept.T, strict=True))

    def crests(self) -> tuple[Signals, float]:
        """Return the currents' peaks from each mark on, and the grid current's on closing."""
        return self._recorder.crests(), self._engine.closing_peak

    def last_samples(self) -> Signals:
        """Return ``t`` and the plant's outputs at the last samples of the run."""
        return self._recorder.last_samples(self._engine.history_filled)

    def _use_controller(self) -> None:
        controller = self._controller
        if isinstance(controller, Compiled):
            names = controller.kernel.setting_names
            if missing := [name for name in names if name not in controller.settings]:
                raise SetupError(f"the kernel needs a value for {', '.join(missing)}")
            self._settings = {name: controller.settings[name] for name in names}
            self._engine.use_kernel(controller.kernel)
            self._configure_kernel()
        elif isinstance(controller, Playback):
            if controller.rows.shape[1] != 3 or self._experiment.timing.modulated:
                raise SetupError("a playback needs three columns, and Timing(modulated=False)")
            self._engine.use_playback(controller.times, controller.rows)
        else:
            self._python = PythonControl(controller)

    def _use_probes(self) -> tuple[Probe, ...]:
        controller = self._controller
        kernel = controller.kernel if isinstance(controller, Compiled) else None
        offered = kernel.probes if kernel else declared_probes(controller)
        probes = choose_probes(offered, self._experiment.probes)
        self._probe_names = [probe.name for probe in probes]
        self._probe_values = np.full(len(probes), np.nan)
        self._engine.use_probes(self._probe_values)
        if kernel:
            chosen = np.array([offered.index(probe) for probe in probes], dtype=np.intc)
            self._engine.use_kernel_probes(kernel.probe, np.zeros(len(offered)), chosen)
        return probes

    def _readings(self) -> Measurements:
        fixed = self._engine.measure()
        if self._has_optional:
            return Measurements.from_numbers(self._engine.measured_numbers())
        return tuple.__new__(Measurements, fixed)

    def _configure_kernel(self) -> None:
        # One spare value, so that a kernel without settings gets a valid address too.
        self._engine.configure(np.array([*self._settings.values(), 0.0]))

    def _check(self, changes: Sequence[Change]) -> None:
        self._plant.check_changeable({name: 0 for c in changes for name in c.parameters})
        settings = {name for change in changes for name in change.settings}
        if self._python is not None:
            self._python.check_settings(sorted(settings))
        elif unknown := settings - self._settings.keys():
            raise SetupError(f"the controller has no setting {min(unknown)}")
        known = tuple(signal.name for signal in REFERENCES)
        if unknown := {name for c in changes for name in c.references} - set(known):
            raise SetupError(f"{min(unknown)} is not one of the references {known}")
        wired = HELD.keys() & self._experiment.signals.keys()
        if unknown := {name for change in changes for name in change.held} - wired:
            raise SetupError(f"{min(unknown)} is not an optional input that signals maps")
        if BREAKER not in self._experiment.signals and any(c.breaker is not None for c in changes):
            raise SetupError(f"the breaker cannot be operated; map the signal {BREAKER} first")

    def _apply(self, change: Change) -> None:
        if change.parameters:
            self._plant.change(change.parameters, self.time)
            self._engine.connect(*self._plant.port())
        if change.references:
            self.references = self.references._replace(**change.references)
            self._engine.set_references(self.references.numbers())
        if change.settings and self._python is not None:
            self._python.change(change.settings, self.time)
        elif change.settings:
            self._settings |= change.settings
            self._configure_kernel()
        if change.breaker is not None:
            self._engine.set_breaker(change.breaker)
        for role, value in change.held.items():
            self._engine.hold(list(HELD).index(role), value)
        if change.parameters or change.held or change.breaker is not None:
            self._engine.measure_again()

    def _advance(self, goal: Instant, by_hand: CommandFields | None = None) -> None:
        self._require_open_plant()
        while self._changes and self._changes[0][0] <= goal:
            self._advance_unchanged(self._changes[0][0])
            if self.done:
                return
            self._apply(self._changes.popleft()[1])
        self._advance_unchanged(goal)
        if goal == self._end and not self.done:
            # A sample on the last instant is answered only to complete the last row.
            self._answer(by_hand)
            self._engine.finish()
            self._finished = True
            self._report_failure()

    def _advance_unchanged(self, goal: Instant) -> None:
        engine = self._engine
        if self._python is None:
            engine.advance(*goal)
        else:
            for sample in range(engine.position[0], goal[0] + (goal[1] > 0)):
                self._answer()
                engine.advance(*min(goal, (sample + 1, 0.0)))
                if engine.runaway >= 0 or engine.failed:
                    break
        self._report_failure()

    def _answer(self, by_hand: CommandFields | None = None) -> None:
        """Answer a sample that is due, unless that is left to compiled code."""
        engine = self._engine
        if not engine.sample_due or not (by_hand or self._python):
            return
        measured = self._readings()
        if engine.runaway >= 0 or engine.failed:
            return
        if by_hand:
            if self.probes:
                self._probe_values[:] = np.nan  # the controller is not asked
            engine.command(by_hand)
        elif self._python:
            answer = self._python.step(measured, self.references)
            if self.probes:
                self._probe_values[:] = self._python.read(self._probe_names, measured.t)
            engine.command(answer)

    def _require_running(self) -> None:
        self._require_open_plant()
        if self.done:
            raise SetupError(f"the run ended at t = {self.time:.9g} s; start a new one")

    def _require_open_plant(self) -> None:
        # The loop holds the instance's address, which a freed or restarted plant has given up.
        if self._plant.user is not self._claim:
            raise SetupError("the plant has been closed or started again; start a new run")

    def _report_failure(self) -> None:
        controller = self._controller
        if self._engine.runaway >= 0 and isinstance(controller, Compiled) and controller.on_stop:
            controller.on_stop(self.time)
        if self._engine.failed:
            if self._engine.refused >= 0:
                raise SetupError(f"at t = {self.time:.9g} s {refusal(self._engine.refused)}")
            cause = self._plant.last_error() or "it gave no reason"
            if self.time < 0:
                cause += "; this is in the run-in of a steady start, so try another `start`"
            raise SetupError(f"{self._plant.fmu.name} failed at t = {self.time:.9g} s: {cause}")
