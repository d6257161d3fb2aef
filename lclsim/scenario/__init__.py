"""Scenario files: their schema, loading and writing."""

from lclsim.scenario.loading import load_scenario
from lclsim.scenario.root import Scenario
from lclsim.scenario.writing import dump_scenario

__all__ = ["Scenario", "dump_scenario", "load_scenario"]
