"""Compares the waveforms of two runs."""

import numpy as np

from pycontrollers.master.signals import OUTPUTS


def largest_difference(first, second):
    """Over all of the plant's outputs, each relative to its peak."""
    assert np.array_equal(first.t, second.t)
    return max(abs(first[name] - second[name]).max() / abs(first[name]).max() for name in OUTPUTS)
