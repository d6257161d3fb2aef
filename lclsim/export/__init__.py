"""Exporting a scenario's plant, controller or closed loop as an FMU."""

from lclsim.export.exporting import export_fmu

__all__ = ["export_fmu"]
