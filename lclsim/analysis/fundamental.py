"""Finding the actual fundamental frequency of measured signals."""

import math

import numpy as np

from lclsim.analysis.transforms import rotation
from lclsim.analysis.waveforms import Array

_MAINS = (40.0, 70.0)
_ROWS_PER_CYCLE = 400
_NEIGHBOURS = np.array([-4, -3, -2, -1, 1, 2, 3, 4])


def _thinned(phases: Array, step: float, frequency: float) -> tuple[Array, float]:
    """Average rows in blocks, since only the fundamental matters here."""
    block = max(1, int(1 / (_ROWS_PER_CYCLE * frequency * step)))
    whole = phases[:, phases.shape[1] % block :]
    return whole.reshape(len(phases), -1, block).mean(axis=2), block * step


def rough_frequency(phases: Array, step: float) -> float | None:
    """Return the strongest line between 40 and 70 Hz, or the strongest of all if none is there."""
    phases, step = _thinned(phases[:, -max(int(1 / step), 2) :], step, _MAINS[1])
    size = phases.shape[1]
    varying = (phases - phases.mean(axis=1, keepdims=True)) * np.hanning(size)
    if size < 4 or not np.abs(varying).max() > 1e-9 * np.abs(phases).max():
        return None
    length = max(4 * size, int(2 / step))
    strength = (np.abs(np.fft.rfft(varying, length)) ** 2).sum(axis=0)
    frequencies = np.fft.rfftfreq(length, step)
    strength[frequencies < 5] = 0.0
    mains = np.where((frequencies > _MAINS[0]) & (frequencies < _MAINS[1]), strength, 0.0)
    best = mains if mains.max() > 0.01 * strength.max() else strength
    return float(frequencies[best.argmax()])


def follow_frequency(phases: Array, step: float, guess: float, cycles: int) -> float | None:
    """Return the mean frequency of the last `cycles`, from how far their phasors turn.

    The phasors are taken through Hann windows of whole cycles, which are blind to DC and to the
    harmonics. Returns None if the signals are too short or hold no fundamental near `guess`.
    """
    phases, step = _thinned(phases, step, guess)
    frequency = guess
    for attempt in range(12):
        per_cycle = 1 / (frequency * step)
        signals = phases[:, -round(max(cycles, 2) * per_cycle) :]
        held = signals.shape[1] / per_cycle
        if held < 1.2:
            return None
        width = max(2, int(held / 2 + 0.01)) if held >= 2.5 else 1
        size = round(width * per_cycle)
        weights = rotation(-math.tau / per_cycle, size)
        if width > 1:
            weights = weights * np.sin(np.pi * (np.arange(size) + 0.5) / (width * per_cycle)) ** 2
        # The first shift is short, so that a poor guess cannot slip a whole turn.
        shift = signals.shape[1] - size
        shift = shift if attempt else min(shift, round(per_cycle))
        early, late = signals[:, -size - shift : -shift] @ weights, signals[:, -size:] @ weights
        if not np.abs(late).max() > 0.02 * size * signals.std():
            return None
        turn = np.vdot(early, late) * np.exp(-1j * math.tau * shift / per_cycle)
        correction = float(np.angle(turn)) / (math.tau * shift * step)
        frequency += correction
        if not 0.5 * guess < frequency < 1.5 * guess:
            return None
        if attempt and abs(correction) < 1e-7:
            break
    for _ in range(2):
        frequency += _leaked_offset(phases, step, frequency, cycles)
    return frequency


def _leaked_offset(phases: Array, step: float, frequency: float, cycles: int) -> float:
    """Return the error in `frequency` that the bins around it agree on, or else zero.

    An interharmonic close to the fundamental pulls on phasors of a few cycles. But it fills only
    its own bin of the whole window, while an error of d bins leaks d / k into every k-th one.
    """
    size = round(cycles / (frequency * step))
    if cycles < 2 * _NEIGHBOURS.max() or size > phases.shape[1]:
        return 0.0
    angle = math.tau * frequency * step
    turn = rotation(angle, size)
    basis = np.stack([np.ones(size), turn.real, turn.imag])
    signals = phases[:, -size:]
    weights = np.linalg.solve(basis @ basis.T, basis @ signals.T)
    phasors = weights[1] - 1j * weights[2]
    turns = np.array([rotation(-angle * (1 + k / cycles), size) for k in _NEIGHBOURS])
    lines = 2 / size * turns @ (signals - weights.T @ basis).T
    offsets = -_NEIGHBOURS * (lines @ phasors.conj()) / np.vdot(phasors, phasors)
    offset = float(np.median(offsets.real))
    agreed = np.median(np.abs(offsets - offset)) < 0.2 * abs(offset)
    return offset * frequency / cycles if agreed else 0.0
