"""The export, proof and cost behind ``lclsim firmware``."""

from lclsim.studies.firmware.exporting import export_firmware
from lclsim.studies.firmware.result import Firmware

__all__ = ["Firmware", "export_firmware"]
