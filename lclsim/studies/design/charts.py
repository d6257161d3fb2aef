"""The charts of a design review. Each function yields rows of charts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lclsim.report import Axis, Chart, HeatMap, LineChart, Mark, Series, z_plane
from lclsim.report.charts import FAILED
from lclsim.studies.design.conditions import ideal
from lclsim.studies.design.damping import filter_responses
from lclsim.studies.design.findings import DesignFindings
from lclsim.studies.design.gains import disturbance_observer_poles, placed_weights
from lclsim.studies.design.hardware import extended_filter, resonance_at
from lclsim.studies.design.limit import Grids, Limit
from lclsim.studies.design.loop import STABLE_RADIUS
from lclsim.studies.design.prediction import FACTORS
from lclsim.studies.frame.summary import shown

__all__ = ["controller_charts", "filter_charts", "limit_charts", "loop_charts", "surface_charts"]

Charts = Iterator[tuple[Chart, ...]]

_INDUCTANCE = Axis("Grid inductance (mH)")
_WEIGHTS = ("w_ic", "w_vf", "w_ig")


def filter_charts(review: DesignFindings) -> Charts:
    """Yield the Bode plot, and the resonance over the grid inductance."""
    scenario, found = review.scenario, review.resonance
    highest = 0.5 / scenario.controller.sample_time
    marks = []
    if found is not None and found.frequency_hz is not None:
        highest = max(min(highest, 10 * found.frequency_hz), 2 * found.frequency_hz)
        marks = [Mark("resonance", x=found.frequency_hz)]
    frequencies = np.geomspace(10, max(highest, 100), 800)
    responses = filter_responses(scenario, review.gains, frequencies)
    yield from _bode(
        "Filter", Axis("Frequency (Hz)", log=True), frequencies, responses, marks, "A/V"
    )
    if found is None:
        return
    grids = Grids(ideal(scenario), None)
    inductances = np.linspace(grids.lowest, grids.highest, 400)
    resonances = resonance_at(extended_filter(scenario), inductances)
    curves = [Series("Resonance", 1e3 * inductances, resonances)]
    if found.frequency_hz is not None:
        curves.append(Series("This grid", [1e3 * grids.own], [found.frequency_hz], "circles"))
    top = np.max(curves[0].y)
    lines = [("critical", found.critical_hz), ("half the sample rate", found.sample_rate_hz / 2)]
    guides = [Mark(name, y=level, bad=True) for name, level in lines if level < 1.5 * top]
    y = Axis("Frequency (Hz)", limits=(0, 1.1 * max([top, *(mark.y for mark in guides)])))
    yield (LineChart("Resonance over grid inductance", _INDUCTANCE, y, curves, guides),)


def _bode(
    title: str,
    x: Axis,
    frequencies: np.ndarray,
    responses: dict[str, np.ndarray],
    marks: list[Mark],
    unit: str = "",
) -> Charts:
    gains, phases = [], []
    for name, response in responses.items():
        gains.append(Series(name, frequencies, 20 * np.log10(np.abs(response) + 1e-12)))
        # From 80 degrees ahead to 280 behind, so that a lossless filter's -270 is not wrapped.
        lag = (np.angle(response, deg=True) - 80) % -360 + 80
        lag[1:][np.abs(np.diff(lag)) > 270] = np.nan
        phases.append(Series(name, frequencies, lag))
    magnitude = Axis(f"Magnitude (dB{' of ' + unit if unit else ''})")
    yield (LineChart(f"{title}: magnitude", x, magnitude, gains, marks, link=title),)
    yield (LineChart(f"{title}: phase", x, Axis("Phase (deg)"), phases, marks, link=title),)


def controller_charts(review: DesignFindings) -> Charts:
    """Yield the weights of `indirect_mpc`, or the observer poles of `pr_mpc`."""
    if review.weights is not None:
        yield from _weight_charts(review)
    if review.observer_poles is not None:
        controller: Any = review.scenario.controller
        b1, b2, step = (
            controller.observer_gain,
            review.gains["disturbance_gain"],
            controller.sample_time,
        )
        loci = {
            "observer_gain from 0.1 to 2": [(each, b2) for each in np.linspace(0.1, 2, 39)],
            f"disturbance_gain from 0 to {1 / step:g}": [
                (b1, each) for each in np.linspace(0, 1 / step, 41)
            ],
        }
        series = [
            _poles(name, [disturbance_observer_poles(*each, step) for each in gains], "points")
            for name, gains in loci.items()
        ]
        own = _poles("These gains", review.observer_poles, "crosses", FAILED)
        yield tuple(
            z_plane(f"Observer poles over {each.label.split()[0]}", [each, own]) for each in series
        )


def _weight_charts(review: DesignFindings) -> Charts:
    scenario = review.scenario
    step = scenario.controller.sample_time
    bandwidth = review.gains.get("bandwidth", 0.1485 / step)
    bandwidths = np.linspace(0.03, 0.4, 150) / step
    steps = np.linspace(0.25, 2, 150) * step
    sweeps = [
        ("bandwidth", "Hz", bandwidths, bandwidth, placed_weights(scenario, bandwidths, step)),
        ("sample time", "us", 1e6 * steps, 1e6 * step, placed_weights(scenario, bandwidth, steps)),
    ]
    for name, unit, x, own, weights in sweeps:
        yield tuple(
            LineChart(
                f"Weights over {name}, {_WEIGHTS[fixed]} = 1",
                Axis(f"{name.capitalize()} ({unit})"),
                Axis("Magnitude of the weight", log=True),
                list(_signed_curves(x, weights / weights[:, [fixed]], fixed)),
                [Mark("this design", x=own)],
            )
            for fixed in (2, 0)
        )


def _signed_curves(x: np.ndarray, weights: np.ndarray, fixed: int) -> Iterator[Series]:
    """Yield curves for a logarithmic axis, dashed where a weight is negative."""
    for place, (name, curve) in enumerate(zip(_WEIGHTS, weights.T, strict=True)):
        if place != fixed and (curve > 0).any():
            yield Series(name, x, np.where(curve > 0, curve, np.nan), "line", place)
        if (curve < 0).any():
            yield Series(f"{name} < 0", x, np.where(curve < 0, -curve, np.nan), "dashed", place)


def _poles(label: str, poles: Any, style: Any, colour: int | str | None = None) -> Series:
    flat = np.hstack(poles) if len(poles) else np.zeros(0)
    return Series(label, flat.real, flat.imag, style, colour)


def loop_charts(review: DesignFindings) -> Charts:
    """Yield the gain of the loop when it is opened at the modulator."""
    if review.loop is None:
        return
    frequencies = np.geomspace(1, 0.5 / review.loop.sample_time, 500)
    gain = review.loop.gain(frequencies)
    direct, across = (gain[:, 0, 0] + gain[:, 1, 1]) / 2, (gain[:, 1, 0] - gain[:, 0, 1]) / 2
    sequences = {
        "Turning with the grid": direct + 1j * across,
        "Turning against it": direct - 1j * across,
    }
    x = Axis("Frequency in the dq frame (Hz)", log=True)
    yield from _bode("Loop gain", x, frequencies, sequences, [])


def limit_charts(review: DesignFindings) -> Charts:
    """Yield the root locus, and the largest pole or the runs' outcomes over the inductance."""
    limit = review.limit
    if limit is None:
        return
    marks = []
    if limit.is_reached and limit.largest:
        marks.append(Mark(shown(limit.largest, "H"), x=1e3 * limit.largest, bad=True))
    loops = {inductance: loop for inductance, loop in limit.locus.items() if loop is not None}
    if not loops:
        y = Axis("1 is stable, 0 unstable", limits=(-0.3, 1.3))
        yield (LineChart("Switched runs", _INDUCTANCE, y, _runs(limit, 1, 0), marks),)
        return
    poles = np.hstack([loop.poles for loop in loops.values()])
    outside = np.abs(poles) > STABLE_RADIUS
    locus = [
        _poles("Weaker and stiffer grids", poles[~outside], "points", 4),
        _poles("Unstable", poles[outside], "points", FAILED),
        _poles("This grid", review.loop.poles if review.loop else [], "crosses", 7),
    ]
    radii = Series("Poles", 1e3 * np.array(list(loops)), [loop.radius for loop in loops.values()])
    yield (
        z_plane("Root locus over grid inductance, dq frame", [s for s in locus if np.size(s.x)]),
        LineChart(
            "Largest pole radius",
            _INDUCTANCE,
            Axis("Radius"),
            [radii, *_runs(limit, 1, 1)],
            [Mark("", y=1), *marks],
        ),
    )


def _runs(limit: Limit, stable_level: float, unstable_level: float) -> list[Series]:
    stable = [1e3 * trial.inductance_h for trial in limit.trials if trial.stable]
    unstable = [1e3 * trial.inductance_h for trial in limit.trials if not trial.stable]
    series = [
        Series("Stable run", stable, [stable_level] * len(stable), "circles", 2),
        Series("Unstable run", unstable, [unstable_level] * len(unstable), "crosses", FAILED),
    ]
    return [each for each in series if np.size(each.x)]


def surface_charts(review: DesignFindings) -> Charts:
    """Yield the prediction error over each pair of wrong parameters."""
    if errors := review.prediction_error:
        factors, scale = FACTORS.tolist(), Axis(f"Error ({errors.unit})")
        yield tuple(
            HeatMap(
                f"Prediction error over {x} and {y}",
                Axis(f"Believed {x} over true"),
                Axis(f"Believed {y} over true"),
                scale,
                factors,
                factors,
                surface,
            )
            for (x, y), surface in errors.surfaces.items()
        )
