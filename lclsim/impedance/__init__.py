"""The impedance scan behind ``lclsim impedance``."""

from lclsim.impedance.result import ImpedanceScan
from lclsim.impedance.scan import scan_impedance

__all__ = ["ImpedanceScan", "scan_impedance"]
