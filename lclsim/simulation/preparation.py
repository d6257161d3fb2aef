"""A scenario made ready to run: its plant built, its controller found, its events scheduled."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from lclsim.analysis.losses import loss_weights
from lclsim.analysis.neutral_point import neutral_point_warnings
from lclsim.analysis.waveforms import Crests, Divergence, Envelope, Recording, Waveforms
from lclsim.scenario import Scenario
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.changes import Values, scheduled_changes
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import references_of, sensor_errors, timing_of, timing_warnings
from lclsim.simulation.plant import Plant
from lclsim.simulation.plant.fixed_step import check_fixed_step, on_fixed_steps
from lclsim.simulation.preflight import check_loader, unmet_start
from lclsim.simulation.sampling import plan_sampling, played_voltage
from lclsim.simulation.scale import runaway_limits
from lclsim.simulation.steady_start import SteadyStart, check_start, looped_back
from pycontrollers.kernel import Kernel
from pycontrollers.master import Experiment, Master, Table, open_plant
from pycontrollers.master.experiment import RunIn
from pycontrollers.master.probes import PROBE_PREFIX
from pycontrollers.master.recording import Signals

__all__ = ["PreparedScenario"]


class PreparedScenario:
    """Starts runs of one scenario, one at a time. Use it in a ``with`` block, or `close` it."""

    def __init__(
        self,
        scenario: Scenario,
        compiler: str = "auto",
        on_build: Callable[[str], None] | None = None,
        for_files: bool = False,
    ) -> None:
        self.scenario = scenario
        check_loader(scenario)
        check_start(scenario)
        timing = timing_of(scenario)
        self._control = Control(scenario, on_build)
        self._model = Plant(scenario, compiler, on_build)
        self._sampling, coarse = plan_sampling(scenario, timing, for_files)
        self._steady: SteadyStart | None = None
        inputs = self._model.inputs()
        self._source = played_voltage(inputs, scenario.duration)
        self._experiment = Experiment(
            duration=scenario.duration,
            timing=timing,
            references=references_of(scenario),
            changes=scheduled_changes(timeline_of(scenario), self.values),
            signals=self._model.signals,
            conversions=self._model.conversions,
            breaker_closed=scenario.breaker is None or scenario.breaker.closed,
            sensors=sensor_errors(scenario.sensors),
            seed=scenario.sensors.seed,
            limits=runaway_limits(scenario),
            inputs=None if inputs is None else Table(inputs.times, inputs.rows),
            input_names=() if inputs is None else inputs.names,
            probes=self._control.asked_probes,
            held=self._model.held,
            energies=loss_weights(scenario.converter),
        )
        self._plant = open_plant(self._model.fmu, scenario.loader)
        if step := self._plant.fixed_step(timing.sample_time):
            check_fixed_step(scenario, timing, step)
            self._sampling = on_fixed_steps(self._sampling, timing.sample_time, step)
        if scenario.start == "steady":
            self._steady = SteadyStart(scenario, self._plant)
        self._warnings = (
            *scenario.warnings(),
            *self._model.warnings,
            *self._plant.warnings,
            *self._control.warnings,
            *timing_warnings(scenario),
            *coarse,
            *unmet_start(scenario, self._model),
        )

    def __enter__(self) -> "PreparedScenario":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the plant's instance, and the controller's."""
        self._plant.close()
        self._control.close()

    def use_kernel(self, kernel: Kernel) -> None:
        """Let later runs use another build of the controller's kernel."""
        self._control.kernel = kernel

    def start(self) -> Master:
        """Return a run at t = 0. An earlier one can no longer go on."""
        values = self._model.start_values()
        return self._steady.start(values, self._begin) if self._steady else self._begin(values)

    def _begin(self, values: Mapping[str, float], run_in: RunIn | None = None) -> Master:
        experiment = self._experiment
        if self._steady and run_in:
            if self._steady.has_interharmonics:
                changes = scheduled_changes(timeline_of(self.scenario), self.values)
                experiment = replace(experiment, changes=changes)
            inputs, frequency = experiment.inputs, self.scenario.grid.frequency
            inputs = inputs and looped_back(inputs, frequency, run_in.start)
            experiment = replace(experiment, run_in=run_in, inputs=inputs)
        self._plant.initialise(values, run_in.start if run_in else 0.0)
        return Master(self._plant, self._control.new_controller(), experiment, self._sampling)

    def values(self, now: Scenario) -> Values:
        """Return all that can change in a run, for a scenario with events applied."""
        parameters = self._model.parameters(now)
        groups = {
            "parameters": self._steady.in_phase(parameters) if self._steady else parameters,
            "references": references_of(now)._asdict(),
            "settings": self._control.settings(now),
        }
        return {
            (field, name): value for field, group in groups.items() for name, value in group.items()
        }

    def recording(self, master: Master) -> Recording:
        """Return what a run has recorded so far."""
        trace, runaway = master.trace(), master.runaway
        left_out = [*self._meaningless(trace)]

        def waveforms(signals: Signals) -> Waveforms:
            kept = dict(signals)
            for name in left_out:
                kept.pop(name, None)
            return Waveforms(kept.pop("t"), kept)

        peaks, on_closing = master.crests()
        return Recording(
            trace=waveforms(trace),
            detail=tuple(map(waveforms, master.details())),
            envelope=Envelope(*map(waveforms, master.extremes())),
            crests=Crests(waveforms(peaks), on_closing),
            samples=waveforms(master.last_samples()),
            source=self._source,
            divergence=Divergence(*runaway) if runaway else None,
            columns=self._model.columns | self._control.columns,
            warnings=(
                *self._warnings,
                *neutral_point_warnings(trace, self.scenario.controller.modulated),
                *(self._steady.warnings if self._steady else ()),
            ),
            breaker_close_time=master.breaker_close_time,
            probes={PROBE_PREFIX + probe.name: probe for probe in master.probes},
        )

    def _meaningless(self, trace: Signals) -> Iterator[str]:
        timing = self._experiment.timing
        if timing.modulated and timing.averaged:
            yield "transitions"
        reference = ("i_ref_alpha", "i_ref_beta")
        kind = self.scenario.controller.type
        may_lack = kind in ("python", "c", "fmu", "playback", "grid_forming")
        if may_lack and not any(trace[name].any() for name in reference):
            yield from reference
