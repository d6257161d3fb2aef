"""The `converter.neutral_point` section of a scenario."""

from pydantic import Field

from pycontrollers.quantities import Frequency, Section, Voltage

__all__ = ["NeutralPoint"]

_USUAL_SHARE = 0.4  # of the grid frequency: slow beside the ripple at three times it


class NeutralPoint(Section):
    """The two halves of a three-level DC link, each with twice the link's capacitance."""

    bandwidth: Frequency | None = Field(
        default=None,
        ge=0,
        description="Speed of the balancing; 0.4 times the grid frequency if unset, 0 for none.",
    )
    start_difference: Voltage = Field(
        default=0.0, description="Voltage of the upper half less that of the lower, at the start."
    )

    def bandwidth_on(self, grid_frequency: float) -> float:
        """Return the bandwidth in Hz, given or derived."""
        return _USUAL_SHARE * grid_frequency if self.bandwidth is None else self.bandwidth
