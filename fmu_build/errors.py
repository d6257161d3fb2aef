"""The error that this package raises for a bad model or a missing tool."""


class BuildError(Exception):
    """An FMU cannot be built; the message names place, cause and remedy."""
