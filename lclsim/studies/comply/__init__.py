"""A grid code's tests, run on a scenario's converter and controller."""

from lclsim.studies.comply.result import Compliance
from lclsim.studies.comply.running import comply

__all__ = ["Compliance", "comply"]
