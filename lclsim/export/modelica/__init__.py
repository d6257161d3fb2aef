"""Controllers as blocks of the Modelica library."""

from lclsim.export.modelica.library import write_library

__all__ = ["write_library"]
