"""The totals of stress.pxd, as the weights that turn them into an energy."""

from typing import NamedTuple

__all__ = ["Weights"]


class Weights(NamedTuple):
    """Factors on what all legs together have carried and switched.

    A leg's path is forward at the rail that its current comes from, reverse at the other rail, and
    neutral between them. On each, the charge is the integral of ``|i|`` and the square that of
    ``i**2``. The last four are sums of ``|i| v`` over the edges at which a transistor takes the
    current or gives it up. Edges between the neutral and the reverse path are the reverse ones.
    """

    forward_charge: float = 0.0
    reverse_charge: float = 0.0
    neutral_charge: float = 0.0
    forward_square: float = 0.0
    reverse_square: float = 0.0
    neutral_square: float = 0.0
    forward_on: float = 0.0
    reverse_on: float = 0.0
    forward_off: float = 0.0
    reverse_off: float = 0.0
