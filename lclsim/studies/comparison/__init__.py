"""A league table of controllers on one plant and one battery of conditions."""

from lclsim.studies.comparison.league import compare
from lclsim.studies.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
