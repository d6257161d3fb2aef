"""Three-phase signals whose metrics are known, and a scenario to judge them under."""

import numpy as np

from lclsim.analysis.waveforms import Recording, Waveforms, phase_names
from lclsim.results.result import evaluate
from lclsim.scenario import Scenario

PEAK_VOLTAGE = 400 * np.sqrt(2 / 3)
SHIFTS = 2 * np.pi / 3 * np.arange(3)[:, None]


def times(duration=0.4, rate=20e3):
    return np.arange(round(duration * rate) + 1) / rate


def tone(t, amplitude, frequency, phase=0.0, sequence=1):
    """Three phases; `sequence` is 1, -1 or 0."""
    return amplitude * np.cos(2 * np.pi * frequency * t + phase - sequence * SHIFTS)


def waveforms(t, frequency=50.0, **quantities):
    """Name the rows of three-phase quantities; the PCC voltage is clean unless given."""
    signals = {}
    for name, values in ({"v_pcc": tone(t, PEAK_VOLTAGE, frequency)} | quantities).items():
        if values is not None and np.ndim(values) == 2:
            signals |= dict(zip(phase_names(name), values, strict=False))
        elif values is not None:
            signals[name] = values
    return Waveforms(t, signals)


def scenario(**sections):
    """A converter rated at 10 A RMS."""
    return Scenario.model_validate(
        {
            "name": "Known signals",
            "duration": 0.4,
            "converter": {"dc_voltage": 700, "rated_power": 400 * np.sqrt(3) * 10},
            "filter": {"L1": 3e-3, "C": 1e-5, "L2": 2e-3},
            "grid": {"voltage": 400},
            "controller": {"type": "pi", "sample_time": 1e-4},
            "reference": {"p": 5000},
        }
        | sections
    )


def judged(rows, divergence=None, **sections):
    """Evaluate waveforms as if a run had recorded them."""
    sections.setdefault("duration", float(rows.t[-1]))
    return evaluate(scenario(**sections), Recording(rows, divergence=divergence))


def write_csv(path, columns, separator=","):
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.10g", separator, header=separator.join(columns), comments="")
    return path
