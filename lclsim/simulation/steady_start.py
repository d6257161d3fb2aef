"""`start: steady`: an unrecorded run-in that ends at t = 0, and the test that it has settled.

It needs no knowledge of a controller's state, and so serves every kind of controller.
"""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from lclsim.analysis.waveforms import Waveforms
from lclsim.errors import KeyProblem
from lclsim.scenario import Scenario
from lclsim.scenario.spectrum import source_harmonics
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.experiment import references_of
from lclsim.simulation.scale import nominal
from pycontrollers.master import Change, Master, Table
from pycontrollers.master.experiment import RunIn
from pycontrollers.master.plant import Plant
from pycontrollers.master.recording import Signals
from pycontrollers.quantities import format_quantity

__all__ = ["SteadyStart", "check_start", "looped_back"]

# The first run-in that is tried, in s. Below 50 Hz it has as many cycles as at 50 Hz.
_SHORTEST = 0.6
_RAMP = (0.05, 0.3)  # the shares of a run-in between which the load rises
_STAIRS = 50
_WINDOWS, _WINDOW = 3, 0.08  # that are compared at its end
_TOLERANCE = 1e-3  # of the rating
_MOST_NOISE = 0.15  # of the rating; more is an oscillation
_MOST_ROWS_PER_CYCLE = 1000
# The DC side rises from these values, and the protection is armed at t = 0.
_IDLE = dict.fromkeys(
    ("dcLink.loadConductance", "dcLink.sourceCurrent", "dcConstantPower.power", "dcPV.irradiance"),
    0.0,
)
_DISARMED = {
    "bridgeProtection.overcurrent": 1e9,
    "bridgeProtection.overvoltage": 1e9,
    "bridgeProtection.undervoltage": -1.0,
}

Begin = Callable[[Mapping[str, float], RunIn], Master]


def check_start(scenario: Scenario) -> None:
    """Refuse a steady start that cannot be had."""
    if scenario.start != "steady":
        return
    if (link := scenario.converter.dc_link) and link.start_voltage is not None:
        raise KeyProblem(
            "converter.dc_link.start_voltage",
            "contradicts `start: steady`, at which the link has settled; remove one of the two",
        )
    if (neutral := scenario.converter.neutral_point) and neutral.start_difference:
        raise KeyProblem(
            "converter.neutral_point.start_difference",
            "contradicts `start: steady`, at which the halves have settled; remove one of the two",
        )
    if scenario.controller.type == "playback":
        raise KeyProblem(
            "start",
            "steady needs a controller to reach the operating point, and a playback has no leg "
            "states before t = 0; use synchronised",
        )


class SteadyStart:
    """Starts runs of one scenario at its operating point.

    Attributes
    ----------
    has_interharmonics : bool
    warnings : list of str
        About the latest start.
    """

    def __init__(self, scenario: Scenario, plant: Plant) -> None:
        self._scenario, self._plant = scenario, plant
        self._lengths = _run_in_cycles(scenario.grid.frequency)
        self.warnings: list[str] = []
        self._cycles = self._lengths[0]
        sample_time = scenario.controller.sample_time
        samples = self._cycles / scenario.grid.frequency / sample_time
        if plant.fixed_step(sample_time) and not math.isclose(samples, round(samples)):
            raise KeyProblem(
                "start",
                f"steady runs in for {self._cycles} cycles, which are no whole number of samples, "
                "and your plant has a fixed step; change the sample time, or use synchronised",
            )
        grids = (segment.first.grid for segment in timeline_of(scenario).segments)
        self.has_interharmonics = any(h.order % 1 for grid in grids for h in source_harmonics(grid))

    def in_phase(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """Return parameters in which interharmonics are set back by what they turn before t = 0."""
        shifted = dict(parameters)
        for name, order in parameters.items() if self.has_interharmonics else ():
            phase = name.replace("grid.harmonicOrder[", "grid.harmonicPhase[")
            if phase != name and phase in shifted:
                shifted[phase] -= math.tau * order * self._cycles
        return shifted

    def start(self, values: Mapping[str, float], begin: Begin) -> Master:
        """Return a run at t = 0, of a plant that has these `values` by then."""
        scenario = self._scenario
        for cycles in self._lengths:
            self._cycles = cycles
            run_in, at_first = self._plan(cycles, values)
            master = begin(self.in_phase(values) | at_first, run_in)
            drift = None if master.runaway else _drift(scenario, master.before_start)
            if drift is None:
                break
        self._lengths = [cycles]  # a run is repeatable, so a shorter one would fail again
        self.warnings = list(self._findings(master, drift, -run_in.start))
        return master

    def _plan(self, cycles: int, values: Mapping[str, float]) -> tuple[RunIn, dict[str, float]]:
        """Return the run-in, and the plant's values that are different at its beginning."""
        scenario = self._scenario
        frequency = scenario.grid.frequency
        length = cycles / frequency
        idle, disarmed = self._in_use(_IDLE, values), self._in_use(_DISARMED, values)
        wanted = {k: v for k, v in references_of(scenario)._asdict().items() if not math.isnan(v)}
        unloaded: dict[str, float] = dict.fromkeys(wanted.keys() & {"p", "q", "i_d", "i_q"}, 0.0)
        if "v_dc" in wanted:
            unloaded["v_dc"] = scenario.converter.dc_voltage

        changes = [Change(-length, references=unloaded)]
        for share in np.linspace(0, 1, _STAIRS + 1)[1:].tolist():
            time = length * (_RAMP[0] + share * (_RAMP[1] - _RAMP[0]) - 1)
            if step := self._plant.fixed_step(scenario.controller.sample_time):
                time = step * round(time / step)
            left = (1 + math.cos(math.pi * share)) / 2
            changes.append(
                Change(time, _between(values, idle, left), _between(wanted, unloaded, left))
            )
        changes.append(Change(0.0, {name: values[name] for name in disarmed}))
        run_in = RunIn(-length, changes, _WINDOWS * _window_cycles(frequency) / frequency)
        return run_in, idle | disarmed

    def _in_use(
        self, resting: Mapping[str, float], values: Mapping[str, float]
    ) -> dict[str, float]:
        """Return those of the `resting` values that differ from the plant's and can change."""
        return {
            name: value
            for name, value in resting.items()
            if values.get(name, value) != value
            and self._plant.changeable(self._plant.fmu.variables[name])
        }

    def _findings(self, master: Master, drift: str | None, length: float) -> Iterator[str]:
        if master.runaway:
            yield (
                f"start: there is no steady state to begin at, as {master.runaway.signal} ran away "
                "in the run-in before t = 0; use `start: synchronised` to watch that happen"
            )
            return
        if drift:
            yield (
                f"start: the loop has not settled in a run-in of {format_quantity(length, 's', 3)} "
                f"({drift}), so the run does not begin in a steady state; it is unstable or very "
                "slow, or has no operating point"
            )
        breaker = self._scenario.breaker
        if breaker is not None and breaker.closed != master.breaker_closed:
            yield (
                f"start: the controller {'opened' if breaker.closed else 'closed'} the breaker in "
                "the run-in before t = 0; use `start: synchronised` to watch that happen"
            )


def looped_back(slopes: Table, frequency: float, start: float) -> Table:
    """Return a recorded source that begins at `start`, with repeats of its first cycle."""
    period = 1 / frequency
    times = slopes.times[slopes.times < period * (1 - 1e-6)]
    if len(times) == len(slopes.times) and 2 * times[-1] - times[len(times) - 2] < 0.99 * period:
        raise KeyProblem("start", "steady repeats the first cycle of grid.recording; run longer")
    knots = np.append(times, period)
    rises = np.cumsum(slopes.rows[: len(times)] * np.diff(knots)[:, None], axis=0)
    thinned = np.append(times[:: math.ceil(len(times) / _MOST_ROWS_PER_CYCLE)], period)
    levels = np.column_stack([np.interp(thinned, knots, np.append(0, x)) for x in rises.T])
    # Less its mean slope, the cycle ends on the voltage at which it begins.
    cycle = np.diff(levels, axis=0) / np.diff(thinned)[:, None] - levels[-1] / period
    count = round(-start * frequency)
    before = (np.arange(-count, 0)[:, None] / frequency + thinned[:-1]).ravel()
    rows = np.vstack([np.tile(cycle, (count, 1)), slopes.rows])
    return Table(np.append(before, slopes.times), rows)


def _run_in_cycles(frequency: float) -> list[int]:
    return [times * round(_SHORTEST * max(frequency, 50)) for times in (1, 3, 9)]


def _window_cycles(frequency: float) -> int:
    return round(_WINDOW * max(frequency, 50))


def _between(
    final: Mapping[str, float], idle: Mapping[str, float], left: float
) -> dict[str, float]:
    return {name: final[name] + left * (value - final[name]) for name, value in idle.items()}


def _drift(scenario: Scenario, signals: Signals) -> str | None:
    """Name what still moves at the end of a run-in, in its mean or in its swing."""
    rows = Waveforms(signals["t"], {name: x for name, x in signals.items() if name != "t"})
    current, voltage = rows.space_vector("i_grid"), rows.space_vector("v_pcc")
    power, plant = 1.5 * voltage * current.conj(), nominal(scenario)
    peak = math.sqrt(2 / 3) * plant.grid_voltage
    # Without a rating, that of a converter whose filter drops a tenth of the voltage.
    usual = 0.1 * plant.grid_voltage**2 / (math.tau * plant.grid_frequency * (plant.L1 + plant.L2))
    rating = plant.rated_power or usual
    watched = {
        "the active power": (power.real, rating, "W"),
        "the reactive power": (power.imag, rating, "var"),
        "the PCC voltage": (np.abs(voltage), peak, "V"),
        "the DC voltage": (rows["v_dc"], plant.dc_voltage, "V"),
    }
    length = len(current) // _WINDOWS
    cycle = max(round(length / _window_cycles(plant.grid_frequency)), 1)
    weights = np.hanning(length + 2)[1:-1]
    weights /= weights.sum()
    for name, (values, scale, unit) in watched.items():
        windows = values[-_WINDOWS * length :].reshape(_WINDOWS, length)
        means = windows @ weights
        swings = np.sqrt((windows - means[:, None]) ** 2 @ weights)
        # What does not repeat from cycle to cycle, such as a finite-set law's ripple, blurs both.
        noise = np.std(windows[:, cycle:] - windows[:, :-cycle], axis=1).min()
        if unit in ("W", "var") and noise > _MOST_NOISE * max(rating, usual / 2):
            return f"{name} changes by {format_quantity(noise, unit, 2)} from cycle to cycle"
        change = max(np.ptp(means) - 0.2 * noise, np.ptp(swings) - 0.3 * noise)
        if change > _TOLERANCE * scale:
            moved = max(np.ptp(means), np.ptp(swings))
            return f"{name} still moves by {format_quantity(moved, unit, 2)}"
    return None
