"""Turns Modelica models and controllers into FMUs."""

from fmu_build.build import build_fmu
from fmu_build.cache import cache_folder
from fmu_build.errors import BuildError
from fmu_build.layout import pack_fmu
from fmu_build.model import ModelSpec, library_folder
from fmu_build.toolchain import find_c_compiler

__all__ = [
    "BuildError",
    "ModelSpec",
    "build_fmu",
    "cache_folder",
    "find_c_compiler",
    "library_folder",
    "pack_fmu",
]
