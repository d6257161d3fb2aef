"""Power quality and event response, from a run's recording or from a measured file."""

from lclsim.analysis.conditions import measurement_spans

__all__ = ["measurement_spans"]
