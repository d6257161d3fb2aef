"""Settings of the indirect MPC."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.quantities import Frequency, Inductance, Number, Ratio


class IndirectMpc(ControllerSettings):
    """One-step MPC behind a modulator, with an observer and weights from pole placement.

    `derived` gives the design: ``weights`` (converter current, capacitor voltage, grid current),
    ``gain``, ``observer_gain``, ``model``, and the ``bandwidth`` and ``damping`` that result.
    """

    modulated: ClassVar[bool] = True

    type: Literal["indirect_mpc"] = with_default("type", "indirect_mpc")
    bandwidth: Frequency | None = Field(
        None, gt=0, description="Natural frequency of the placed poles; derived by default"
    )
    damping: Number = Field(1.0, gt=0, description="Damping ratio of the placed poles")
    converter_current_weight: Number | None = Field(
        None, description="Weight of the converter-current error, in place of pole placement"
    )
    capacitor_voltage_weight: Number | None = Field(
        None, description="Weight of the capacitor-voltage error, in place of pole placement"
    )
    grid_current_weight: Number = Field(
        1.0, description="Weight of the grid-current error, if the other two are given"
    )
    observer_bandwidth: Frequency | None = Field(
        None, gt=0, description="Natural frequency of the observer; by default twice the bandwidth"
    )
    observer_damping: Number = Field(0.707, gt=0, description="Damping ratio of the observer")
    voltage_limit: Ratio = Field(
        1.0, gt=0, le=1.2, description="Longest voltage command, as a share of v_dc / sqrt(3)"
    )
    grid_inductance: Inductance = Field(
        0.0, ge=0, description="Estimate of the grid inductance, which the design adds to L2"
    )
    voltage_filter: Frequency = Field(
        0.0, ge=0, description="Low-pass (in dq) on the voltage behind the references; 0 is none"
    )

    @model_validator(mode="after")
    def _weights_come_together(self) -> Self:
        given = self.converter_current_weight, self.capacitor_voltage_weight
        if given.count(None) == 1 or (None in given and self.grid_current_weight != 1):
            raise ValueError(
                "give both converter_current_weight and capacitor_voltage_weight, or no weight "
                "at all to have them placed from bandwidth and damping"
            )
        return self
