"""The errors that this package raises for a bad model or a missing tool."""


class BuildError(Exception):
    """An FMU cannot be built; the message names place, cause and remedy."""


class CompilerRefusal(BuildError):
    """The C compiler failed; `output` is what it said."""

    output = ""


class ModelError(BuildError):
    """A Modelica compiler refuses a model, which another compiler may still accept."""


class UnsolvableError(ModelError):
    """The built-in compiler understands a model, but cannot solve its equations."""
