"""The impedance scan behind ``lclsim impedance``."""

from lclsim.studies.impedance.result import ImpedanceScan
from lclsim.studies.impedance.scan import scan_impedance

__all__ = ["ImpedanceScan", "scan_impedance"]
