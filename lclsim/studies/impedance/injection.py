"""One point of a scan: two switched runs, each with a tone on the source, less a run without."""

import math
from typing import NamedTuple

import numpy as np

from lclsim.analysis.waveforms import Waveforms
from lclsim.scenario import Scenario
from lclsim.scenario.schema.impedance import Impedance
from lclsim.scenario.schema.output import MOST_ROWS
from lclsim.simulation.preparation import PreparedScenario
from lclsim.studies.design.conditions import peak_voltage
from lclsim.studies.impedance.tones import Tone, Tones, is_finite_set

__all__ = ["Injector", "Point"]

_LARGEST_RESPONSE = 0.2  # of the rated current
_ATTEMPTS = 3
_NEIGHBOURS = np.r_[-8:0, 1:9]  # the bins around a tone from which its noise is estimated
_DC_ORDER = 1e-9


class Point(NamedTuple):
    """The admittance -di/dv at one frequency of the dq frame, in S.

    The matrix acts on the phasors of d + jq and d - jq, which stand for the phase frequencies
    grid + `frequency` and grid - `frequency`. `deviation` is each element's standard deviation.
    """

    frequency: float
    admittance: np.ndarray
    deviation: np.ndarray


class _Response(NamedTuple):
    """Rows of voltage and current; columns of d + jq and d - jq."""

    phasors: np.ndarray
    noise: np.ndarray


class Injector:
    """Measures points on one steady scenario, which must be stable."""

    def __init__(
        self, scenario: Scenario, settings: Impedance, tones: Tones, compiler: str
    ) -> None:
        self._compiler, self._given_amplitude = compiler, settings.amplitude
        self.amplitude = settings.amplitude or (0.05 if is_finite_set(scenario) else 0.01)
        self._grid = grid = scenario.grid.frequency
        self._settling = math.ceil(settings.settling_time * grid - 1e-9)
        # Several rows a sample, or the images of a tone about the sample rate would fold onto it.
        # Finite-set control samples so fast that an LCL filter has removed them.
        per_sample = (
            1 if is_finite_set(scenario) and scenario.filter.L2 and scenario.filter.C else 4
        )
        highest = max((tones.highest, *settings.frequencies)) + 2 * grid
        rate = max(per_sample / scenario.controller.sample_time, 4 * highest)
        affordable = MOST_ROWS // (self._settling + tones.longest_window() + 1)
        self._rows = min(math.ceil(rate / grid - 1e-6), affordable)
        self._scenario = scenario.with_values(
            {"output.step": 1 / (grid * self._rows), "analysis.cycles": 1}
        )
        rating = scenario.converter.rated_power
        rated_current = rating / (1.5 * peak_voltage(scenario)) if rating else math.inf
        self._largest_response = _LARGEST_RESPONSE * rated_current

        self._to_dq = np.exp(-2j * np.pi * np.arange(self._rows) / self._rows)
        self.breaker_opened = False
        self.baseline = self._record(1.0, 0.0, tones.longest_window())
        if self.baseline is not None:
            v_pcc = np.mean(self.baseline[0].reshape(-1, self._rows) * self._to_dq)
            self._to_dq = self._to_dq * np.exp(-1j * np.angle(v_pcc))

    def measure(self, tone: Tone) -> Point | None:
        """Return the admittance at a tone, or None if even a small one makes the run diverge."""
        columns = [self._respond(tone, sign) for sign in (1, -1)]
        responses = [column for column in columns if column is not None]
        if len(responses) < 2:
            return None
        voltage, current = np.stack([each.phasors for each in responses], axis=-1)
        voltage_noise, current_noise = np.stack([each.noise for each in responses], axis=-1)
        inverse = np.linalg.inv(voltage)
        admittance = -current @ inverse
        deviation = (current_noise + np.abs(admittance) @ voltage_noise) @ np.abs(inverse)
        return Point(float(tone.order * self._grid), admittance, deviation)

    def _respond(self, tone: Tone, sign: int) -> _Response | None:
        amplitude, response = self.amplitude, None
        for _ in range(1 if self._given_amplitude else _ATTEMPTS):
            signals = self._record(1 + sign * float(tone.order), amplitude, tone.cycles)
            if signals is None:
                amplitude /= 4
                continue
            response = self._analyse(signals, tone)
            excess = np.abs(response.phasors[1]).sum() / self._largest_response
            if excess <= 1:
                break
            amplitude *= 0.7 / excess
        return response

    def _record(self, order: float, amplitude: float, cycles: int) -> np.ndarray | None:
        """Return the space vectors of PCC voltage and grid current over the window."""
        tone = {
            "order": max(abs(order), _DC_ORDER),
            "magnitude": amplitude,
            "sequence": "positive" if order > 0 else "negative",
        }
        harmonics = [each.model_dump() for each in self._scenario.grid.harmonics]
        duration = (self._settling + cycles) / self._grid
        scenario = self._scenario.with_values(
            {"grid.harmonics": [*harmonics, tone], "duration": duration}
        )
        with PreparedScenario(scenario, self._compiler) as prepared:
            master = prepared.start()
            master.run()
            if master.runaway is not None:
                return None
            trace = master.trace()
        rows = slice(self._settling * self._rows, (self._settling + cycles) * self._rows)
        window = Waveforms(trace.pop("t")[rows], {name: x[rows] for name, x in trace.items()})
        self.breaker_opened |= "breaker_closed" in window and not window["breaker_closed"].all()
        return np.array([window.space_vector("v_pcc"), window.space_vector("i_grid")])

    def _analyse(self, signals: np.ndarray, tone: Tone) -> _Response:
        assert self.baseline is not None
        size = signals.shape[1]
        change = (signals - self.baseline[:, :size]).reshape(2, -1, self._rows) * self._to_dq
        spectrum = np.fft.fft(change.reshape(2, size)) / size
        bins = np.array([tone.periods, -tone.periods])
        noise = []
        for centre in bins:
            around = centre + _NEIGHBOURS
            # Harmonics of the grid and of the tone are no noise.
            is_own = np.isin(np.abs(around), tone.periods * np.arange(1, 4))
            around = around[(around % tone.cycles != 0) & ~is_own]
            noise.append(np.sqrt(np.mean(np.abs(spectrum[:, around]) ** 2, axis=1)))
        phasors = spectrum[:, bins]
        phasors[:, 1] = phasors[:, 1].conj()
        return _Response(phasors, np.transpose(noise))
