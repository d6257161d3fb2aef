import numpy as np
import pytest
from pytest import approx

from lclsim.analysis.transforms import Tone, squared_lines


@pytest.mark.parametrize(
    ("size", "period", "bins"),
    [
        (101, 100.7, 51),  # every bin, between two rows
        (100, 100, 51),
        (4000, 4000, 62),  # thinned by a divisor
        (4001, 4001, 62),  # a prime has none
        (4003, 4002.6, 62),
        (1200, 1200, 2),  # the window is longer than the signal
        (750, 750, 62),  # the least thinning
    ],
)
def test_lines_are_those_of_the_dft_whatever_lies_above_them(size, period, bins):
    signals = np.random.default_rng(1).normal(size=(2, size))
    signals[1] += 100 * np.cos(0.3 * np.pi * np.arange(size))
    kernel = np.exp(-2j * np.pi * np.outer(np.arange(size), np.arange(bins)) / period)
    lines = np.sqrt(squared_lines(list(signals), period, bins))
    assert lines == approx(np.abs(signals @ kernel), abs=2e-10 * 100 * size / 2)
    assert lines[0] == approx(np.abs(signals[0] @ kernel), abs=2e-10 * 4 * size**0.5)


@pytest.mark.parametrize("rows", [6, 49, 50, 63, 1000])
def test_a_tone_sums_and_draws_as_its_formula_does(rows):
    signals = np.random.default_rng(2).normal(size=(rows, 3)).T  # not contiguous
    tone, turn = Tone(0.37, rows), np.exp(0.37j * np.arange(rows))
    plain, turned = tone.sums(list(signals))
    assert plain == approx(signals.sum(axis=1), abs=1e-11)
    assert turned == approx(signals @ turn.conj(), abs=1e-11)
    assert tone.signal(2.0, 3 - 4j) == approx(2 + ((3 - 4j) * turn).real, abs=1e-11)
