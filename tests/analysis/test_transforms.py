import numpy as np
import pytest
from pytest import approx

from lclsim.analysis._passes import (
    Tone,
    changes,
    errors_at,
    largest_magnitude,
    powers,
    sliding_phasors,
    space_vector,
)
from lclsim.analysis._spectra import bands, gathered, hann_power, less_earlier
from lclsim.analysis.transforms import harmonic_sizes, squared_lines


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


@pytest.mark.parametrize(
    ("size", "cycle", "highest"),
    [(60, 6, 2), (12_000, 102.3, 50), (4000, 2000, 50), (40_114, 3342.8, 50), (9000, 9000, 50)],
)
def test_harmonics_are_lines_of_the_dft(size, cycle, highest):
    signals = np.random.default_rng(7).normal(size=(2, size))
    signals += 100 * np.cos(2 * np.pi / cycle * np.arange(size))
    kernel = np.exp(-2j * np.pi * np.outer(np.arange(size), np.arange(2, highest + 1)) / cycle)
    sizes = harmonic_sizes(list(signals), cycle, highest)
    assert sizes == approx(np.abs(signals @ kernel), abs=1e-11 * 100 * size)


def test_a_band_takes_its_share_of_cut_bins_and_nothing_from_larger_ones_below():
    power = np.array([[1e20, 1, 2, 4, 8]])
    assert bands(power, np.array([2.0, 2.25, 4, 9]), 1) ** 2 == approx(
        np.array([[4.5, 5.25, 10, 0]])
    )


def test_bins_are_gathered_around_the_ends():
    assert gathered(np.array([[1.0, 2, 4, 8]])).tolist() == [[11, 7, 14, 13]]


def test_errors_are_taken_in_the_rows_named():
    alpha, beta, *phases = np.random.default_rng(8).normal(size=(5, 9))
    places, wanted = np.array([0, 8], np.intp), alpha + 1j * beta
    expected = np.array([wanted, wanted - space_vector(phases)])[:, places]
    assert errors_at(places, alpha, beta, phases) == approx(expected)


@pytest.mark.parametrize("rows", [6, 127, 512, 513, 1900])
def test_a_tone_is_fitted_by_least_squares(rows):
    signals = 5 + np.random.default_rng(2).normal(size=(rows, 3)).T  # not contiguous
    tone, turn = Tone(0.37, rows), np.exp(0.37j * np.arange(rows))
    basis = np.array([np.ones(rows), turn.real, -turn.imag]).T
    weights = np.linalg.lstsq(basis, signals.T)[0]
    left = signals - (basis @ weights).T
    constants, phasors, rests = tone.fit(list(signals))
    assert [constants, phasors.real, phasors.imag] == approx(weights, abs=1e-12)
    assert rests == approx(left.std(axis=1))
    assert tone.remainder(signals[0], constants[0], phasors[0]) == approx(left[0], abs=1e-11)


def test_a_small_ripple_keeps_its_digits():
    ripple = 1e-3 * np.cos(np.pi / 50 * np.arange(1000) + 1)
    assert Tone(np.pi / 50, 1000).ripple(2e6 + ripple) == approx((2e6, 1e-3 / 2**0.5, 1e-3))


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e200])
def test_a_value_that_cannot_be_squared_spoils_the_fit(wild):
    signal = np.cos(0.1 * np.arange(700))
    signal[300] = wild
    assert not np.isfinite(Tone(0.1, 700).fit([signal])[2]).any()


def test_powers_are_those_of_the_space_vectors():
    v, i = np.random.default_rng(3).normal(size=(2, 3, 50))
    i -= i.mean(axis=0)
    p, q, apparent = powers(v, i)
    assert p + 1j * q == approx(1.5 * space_vector(v) * space_vector(i).conj())
    assert apparent == approx(np.linalg.norm(v, axis=1) @ np.linalg.norm(i, axis=1) / 50)


@pytest.mark.parametrize(
    ("cycle", "end", "stride"), [(20.0, 20, 1), (33.3, 35, 7), (310.9, 312, 3)]
)
def test_sliding_phasors_are_differences_of_the_running_integral(cycle, end, stride):
    phases, rows = np.random.default_rng(5).normal(size=(3, 700)), np.arange(700)
    vector, ends = space_vector(phases), rows[end::stride]
    found = sliding_phasors(phases, cycle, 0.4, end, stride)
    for phasors, each in zip(found, (vector, vector.conj()), strict=True):
        turned = each * np.exp(-1j * (2 * np.pi * rows / cycle + 0.4))
        total = np.cumsum(turned) - turned / 2
        assert phasors == approx((total[ends] - np.interp(ends - cycle, rows, total)) / cycle)


def test_changes_of_either_signal_are_found():
    rows, has_zero = changes(np.array([1.0, 1, 0, 0, 0]), np.array([0.0, 0, 1, 1, 2]))
    assert (rows.tolist(), has_zero) == ([2, 4], False)
    assert changes(np.zeros(2), np.array([1.0, 0]))[1]


def test_hann_power_is_that_of_the_windowed_signal():
    signal = np.random.default_rng(4).normal(size=(1, 32)).view(complex)
    windowed = np.fft.fft(signal * (1 - np.cos(np.pi / 8 * np.arange(16))))
    assert hann_power(np.fft.fft(signal)) == approx(np.abs(windowed) ** 2 / 1.5)


def test_signals_of_unlike_lengths_are_refused():
    with pytest.raises(ValueError, match="has 2 rows, not 3"):
        space_vector([np.ones(3), np.ones(2), np.ones(3)])


@pytest.mark.parametrize("place", [0, 127, 200, 299])
@pytest.mark.parametrize("value", [-7.0, np.inf, np.nan])
def test_the_largest_magnitude_is_found_anywhere(place, value):
    signal = np.sin(np.arange(300.0))
    signal[place] = value
    assert largest_magnitude(signal) == approx(abs(value), nan_ok=True)


def test_earlier_values_are_taken_off_by_their_weights():
    x = np.random.default_rng(6).normal(size=(2, 40)).view(complex)
    expected = x[:, 5:] - 0.25 * x[:, 2:-3] - 0.75 * x[:, :-5]
    assert less_earlier(x, [3, 5], [0.25, 0.75]) == approx(expected)
