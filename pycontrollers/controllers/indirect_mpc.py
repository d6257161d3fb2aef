"""Settings of the indirect MPC."""

import dataclasses
import math
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from pycontrollers.controllers._advice import is_full_lcl, too_few_samples
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.errors import SetupError
from pycontrollers.quantities import Frequency, Inductance, Number, Ratio


class IndirectMpc(ControllerSettings):
    """One-step MPC behind a modulator, with an observer and weights from pole placement.

    `derived` gives the design: ``weights`` (converter current, capacitor voltage, grid current),
    ``gain``, ``observer_gain``, ``model``, and the ``bandwidth`` and ``damping`` that result.
    """

    modulated: ClassVar[bool] = True
    main_settings: ClassVar[tuple[str, ...]] = (
        "bandwidth",
        "damping",
        "observer_bandwidth",
        "voltage_filter",
    )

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

    def kernel_settings(self, nominal: Nominal) -> dict[str, float]:
        """The kernel's `Settings` struct; raises SetupError if they give no finite design."""
        settings = super().kernel_settings(nominal)
        design = self.kernel().configured(settings)
        if not all(map(math.isfinite, design["gain"] + design["correction"])):
            raise SetupError(
                "controller: with these weights and this sample_time the converter voltage has "
                "no effect on the cost; change the weights, or leave them out"
            )
        return settings

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        plant = self.believed(nominal)
        plant = dataclasses.replace(plant, L2=plant.L2 + self.grid_inductance)
        found = []
        if not is_full_lcl(plant):
            found.append(
                "controller.grid_inductance: the filter has next to no L2, so the grid sets the "
                "resonance and a design for the filter alone will be unstable; give an estimate "
                "of the grid's inductance"
            )
        else:
            found += too_few_samples(
                plant.resonance_frequency,
                self.sample_time,
                fewest=4,
                carrier=plant.carrier_frequency,
            )
        if self.bandwidth and self.bandwidth * self.sample_time > 0.5:
            found.append(
                "controller.bandwidth: is above half the sample rate, where poles alias; a tenth "
                "to a fifth of the sample rate is usual"
            )
        poles = self.derived(nominal)["poles"]
        if not (abs(poles["a1"]) < 1 and abs(poles["a2"]) < 1 + poles["a1"]):
            found.append(
                "controller.converter_current_weight: these weights give an unstable loop; leave "
                "them out to have them placed from bandwidth and damping"
            )
        return found

    def tuning_choices(self, name: str) -> tuple[Any, ...]:
        return (0.0, 500.0, 150.0, 50.0, 15.0) if name == "voltage_filter" else ()
