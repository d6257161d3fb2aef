"""The error that this package raises for bad input."""


class SetupError(Exception):
    """A plant or controller cannot be used as given; the message names cause and remedy."""
