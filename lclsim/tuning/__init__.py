"""The search for a controller's best settings."""

from lclsim.tuning.result import Tuning
from lclsim.tuning.tuner import tune

__all__ = ["Tuning", "tune"]
