"""How a signal of the master is joined to a variable of someone else's FMU."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from pycontrollers.master._adapter import Adapter

__all__ = ["UNCONVERTED", "Channels", "Conversion"]


class Conversion(NamedTuple):
    """What arrives is ``scale * sent + offset``, in whichever direction the signal flows.

    A signal that the FMU would send is the constant `offset` if `scale` is 0.
    """

    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, sent: float) -> float:
        return self.scale * sent + self.offset


UNCONVERTED = Conversion()


class Channels:
    """Collects the signals that pass through an `Adapter`, and numbers them."""

    def __init__(self) -> None:
        self._channels: list[tuple[int | None, bool, Conversion]] = []

    def add(self, reference: int | None, is_input: bool, conversion: Conversion) -> int:
        """Return the adapter's reference for one of the FMU's, or for a constant if it is None."""
        self._channels.append((reference, is_input, conversion))
        return len(self._channels) - 1

    def adapter(
        self, inputs: Mapping[int, float], needs_step: bool, fixed_step: float, start_time: float
    ) -> Adapter:
        """Return the adapter for an FMU whose `inputs` have these values, as far as is known."""
        keys = sorted({(is_input, x) for x, is_input, _ in self._channels if x is not None})
        channels = [
            {
                "place": -1 if reference is None else keys.index((is_input, reference)),
                "written": math.nan if reference is None else inputs.get(reference, math.nan),
                **conversion._asdict(),
            }
            for reference, is_input, conversion in self._channels
        ]
        output_count = sum(not is_input for is_input, _ in keys)
        return Adapter(
            channels, [each for _, each in keys], output_count, needs_step, fixed_step, start_time
        )
