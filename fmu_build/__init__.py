"""Turns Modelica models and controllers into FMUs."""

from fmu_build.errors import BuildError
from fmu_build.model import ModelSpec, library_folder

__all__ = ["BuildError", "ModelSpec", "library_folder"]
