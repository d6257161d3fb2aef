"""Values that are valid one by one, but contradict each other or would have no effect."""

from collections.abc import Iterator

from lclsim.errors import KeyProblem
from lclsim.errors.limits import MAX_SAMPLES
from lclsim.scenario.schema.analysis import LONGEST_WINDOWS
from lclsim.scenario.schema.bridge_conflicts import bridge_conflicts, usual_pulse
from lclsim.scenario.schema.grid import WAVEFORM_KEYS, Grid
from lclsim.scenario.schema.impedance import HIGHEST_ORDER
from lclsim.scenario.schema.metric_names import metric_problem
from lclsim.scenario.schema.network_conflicts import network_conflicts
from lclsim.scenario.schema.output import MOST_ROWS
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.schema.sections import Sections
from pycontrollers.controllers import ControllerSettings
from pycontrollers.units import at_least, at_most, format_quantity

__all__ = ["LONGEST_USUAL_SAMPLE", "conflicts"]

LONGEST_USUAL_SAMPLE = 5e-3


def _in_sampling(scenario: Sections) -> Iterator[KeyProblem]:
    duration, sample_time = scenario.duration, scenario.controller.sample_time
    if sample_time > duration:
        sample, run = format_quantity(sample_time, "s"), format_quantity(duration, "s")
        if sample_time <= LONGEST_USUAL_SAMPLE:
            yield KeyProblem("duration", f"{run} is shorter than one sample, {sample}; run longer")
        else:
            yield KeyProblem(
                "controller.sample_time",
                f"one sample, {sample}, is longer than the run, {run}; "
                'shorten it (a plain number is in seconds, so write "20 us"), or run longer',
            )
    counts = {
        "controller.sample_time": ("samples", duration / sample_time),
        "converter.carrier_frequency": (
            "carrier periods",
            duration * (scenario.converter.carrier_frequency or 0),
        ),
    }
    for key, (what, count) in counts.items():
        if count > MAX_SAMPLES:
            yield KeyProblem(
                key,
                f"gives {count:.3g} {what} in {duration:g} s and the limit is {MAX_SAMPLES:.0e}; "
                "check its unit, or shorten the run",
            )


def _in_converter(scenario: Sections) -> Iterator[KeyProblem]:
    """Find a dead time that would swallow the controller's ordinary pulses."""
    converter = scenario.converter
    controller = scenario.controller
    if controller.type == "playback":  # its pulses do not depend on its sample time
        return
    pulse, name = usual_pulse(scenario)
    if converter.dead_time >= pulse:
        yield KeyProblem(
            "converter.dead_time",
            f"{format_quantity(converter.dead_time, 's')} is not shorter than {name}, "
            f"{format_quantity(pulse, 's')}, so pulses would never turn a switch on; "
            'shorten it (a plain number is in seconds, so write "2 us"), or switch more slowly',
        )


def _in_precharge(scenario: Sections) -> Iterator[KeyProblem]:
    """Find resistors with nothing to charge."""
    converter = scenario.converter
    if converter.precharge is not None and converter.dc_link is None:
        yield KeyProblem(
            "converter.precharge",
            "a stiff DC source cannot be charged; add converter.dc_link with a capacitance and a "
            "start_voltage",
        )


def _in_filter(scenario: Sections) -> Iterator[KeyProblem]:
    """Find a capacitor that nothing separates from the ideal source."""
    lcl = scenario.filter
    if lcl.C == 0 or lcl.L2 or lcl.R2 or lcl.Rc or scenario.plant is not None:
        return
    if scenario.transformer is not None:
        return
    resistances, inductances = scenario.grid.impedance(scenario.converter.rated_power)
    bare_phases = sum(not any(pair) for pair in zip(resistances, inductances, strict=True))
    if bare_phases >= 2 and scenario.grid.short_circuit_ratio is None:
        yield KeyProblem(
            "filter.C",
            "lies directly across the ideal source, so its current has no limit; give "
            "filter.L2, filter.Rc, grid.inductance or grid.resistance",
        )


def _in_grid(scenario: Sections) -> Iterator[KeyProblem]:
    """Find keys that contradict each other or would have no effect."""
    grid = scenario.grid
    if grid.short_circuit_ratio is not None:
        if scenario.converter.rated_power is None:
            yield KeyProblem(
                "grid.short_circuit_ratio",
                "is relative to the converter's rating; add converter.rated_power",
            )
        for key in ("inductance", "resistance"):
            if any(each_phase(getattr(grid, key))):
                yield KeyProblem(
                    f"grid.{key}",
                    "grid.short_circuit_ratio already sets the impedance; give one of the two",
                )
    elif grid.x_over_r is not None:
        yield KeyProblem(
            "grid.x_over_r",
            "goes with grid.short_circuit_ratio; add that, or give grid.resistance instead",
        )
    if grid.recording is not None:
        plain = Grid(voltage=grid.voltage)
        for key in WAVEFORM_KEYS:
            if getattr(grid, key) != getattr(plain, key):
                yield KeyProblem(
                    f"grid.{key}", "has no effect on grid.recording; remove one of the two"
                )


def _in_reference(scenario: Sections) -> Iterator[KeyProblem]:
    """Find two set points for one axis, and DC regulation without a DC link."""
    reference = scenario.reference
    given = {"p": reference.p or None, "q": reference.q or None}
    given |= {"i_d": reference.i_d, "i_q": reference.i_q, "v_dc": reference.v_dc}
    for axis, names in (("active", ("p", "i_d", "v_dc")), ("reactive", ("q", "i_q"))):
        used = [name for name in names if given[name] is not None]
        if len(used) > 1:
            yield KeyProblem(
                f"reference.{used[1]}",
                f"reference.{used[0]} already sets the {axis} current; give only one of them",
            )
    controller = scenario.controller
    if isinstance(controller, ControllerSettings):
        unread = ("v", "frequency") if controller.grid_following else ("i_d", "i_q", "v_dc")
        remedy = "use grid_forming" if controller.grid_following else "give p and q"
        for name in (name for name in unread if getattr(reference, name) is not None):
            yield KeyProblem(
                f"reference.{name}", f"{controller.type} cannot follow it; remove it, or {remedy}"
            )
    if reference.v_dc is not None and scenario.converter.dc_link is None and scenario.plant is None:
        yield KeyProblem(
            "reference.v_dc",
            "a stiff DC source cannot be regulated; add converter.dc_link with a capacitance",
        )


def _in_output(scenario: Sections) -> Iterator[KeyProblem]:
    """Find a step that gives no rows, or too many."""
    output = scenario.output
    if output.step is None:
        return
    if output.step > scenario.duration:
        yield KeyProblem("output.step", "is longer than the run; give a shorter step")
    elif scenario.duration / output.step > MOST_ROWS:
        shortest = at_least(scenario.duration / 1e6, "s", 4)
        yield KeyProblem(
            "output.step",
            f"gives {scenario.duration / output.step:,.0f} rows and the limit is {MOST_ROWS:,}; "
            f"use a step of {shortest} or more, or a shorter duration",
        )


def _in_analysis(scenario: Sections) -> Iterator[KeyProblem]:
    """Find windows that the run does not reach, and expectations of unknown metrics."""
    analysis = scenario.analysis
    for name, window in analysis.windows.items():
        if window.end > scenario.duration * (1 + 1e-9):
            yield KeyProblem(
                f"analysis.windows.{name}.end",
                f"is after the end of the run, {scenario.duration:g} s; move it or run longer",
            )
    total = sum(window.end - window.start for window in analysis.windows.values())
    if total > LONGEST_WINDOWS * (1 + 1e-9):
        yield KeyProblem(
            "analysis.windows",
            f"add up to {total:g} s, and the limit is {LONGEST_WINDOWS:g} s; shorten them",
        )
    for name in scenario.expect:
        if message := metric_problem(name, analysis.windows, len(scenario.events)):
            yield KeyProblem(f"expect.{name}", message)


def _in_impedance(scenario: Sections) -> Iterator[KeyProblem]:
    """Find a range that is empty, or beyond what the source can inject."""
    impedance = scenario.impedance
    if impedance.highest is not None and impedance.highest <= impedance.lowest:
        yield KeyProblem("impedance.highest", "is not above impedance.lowest; raise it")
    if not impedance.points and not impedance.frequencies:
        yield KeyProblem("impedance.points", "leaves nothing to measure; list `frequencies`")
    limit = HIGHEST_ORDER * scenario.grid.frequency
    asked = {f"frequencies.{place}": each for place, each in enumerate(impedance.frequencies)}
    for key, frequency in (asked | {"highest": impedance.highest or 0.0}).items():
        if frequency > limit:
            yield KeyProblem(
                f"impedance.{key}",
                f"is beyond the source's range; stay at or below {at_most(limit, 'Hz', 4)}",
            )


_CHECKS = (
    _in_sampling,
    _in_converter,
    bridge_conflicts,
    _in_precharge,
    _in_filter,
    _in_grid,
    network_conflicts,
    _in_reference,
    _in_output,
    _in_analysis,
    _in_impedance,
)


def conflicts(scenario: Sections, is_complete: bool = True) -> list[KeyProblem]:
    """Return the faults between sections; of an incomplete scenario, those that can be seen."""
    problems: list[KeyProblem] = []
    for check in _CHECKS:
        try:
            problems.extend(check(scenario))
        except AttributeError:
            if is_complete:
                raise
    return problems
