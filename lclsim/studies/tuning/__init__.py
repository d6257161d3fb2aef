"""The search for a controller's best settings."""

from lclsim.studies.tuning.result import Tuning
from lclsim.studies.tuning.tuner import tune

__all__ = ["Tuning", "tune"]
