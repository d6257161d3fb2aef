"""A league table of controllers on one plant and one battery of conditions."""

from lclsim.comparison.league import compare
from lclsim.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
