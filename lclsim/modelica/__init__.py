"""Names that users' programs and compiled blocks import. The work is in `export.modelica`."""

from lclsim.export.modelica import write_library

__all__ = ["write_library"]
