"""Settings of the direct MPC with a long horizon."""

from typing import ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import (
    likely_resonance,
    longest_switch_state,
    rated_current,
    rounded,
    sample_faster,
)
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.quantities import Current, Frequency, Number, SampleTime
from pycontrollers.units import at_least

_FEWEST_SAMPLES = 10  # in a period of the legs' switching, for its frequency to be reached
_ABOVE_RESONANCE = 1.5


class DirectMpc(ControllerSettings):
    """Direct MPC over up to ten samples by sphere decoding, on two or three levels.

    After Geyer and Quevedo, 2014.
    """

    modulated: ClassVar[bool] = False
    three_level: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = ("L", "LC", "LCL")
    fixed_in_a_run: ClassVar[frozenset[str]] = ControllerSettings.fixed_in_a_run | {"horizon"}
    main_settings: ClassVar[tuple[str, ...]] = (
        "switching_weight",
        "grid_current_weight",
        "capacitor_voltage_weight",
    )

    type: Literal["direct_mpc"] = with_default("type", "direct_mpc")
    sample_time: SampleTime = with_default("sample_time", 25e-6)
    horizon: int = Field(3, ge=1, le=10, description="Samples that are planned ahead")
    switching_frequency: Frequency | None = Field(
        None, gt=0, description="Device switching frequency for which the weight is found"
    )
    switching_weight: Number | None = Field(
        None, gt=0, description="Cost of a leg's squared move, per unit; derived by default"
    )
    grid_current_weight: Number | None = Field(
        None, ge=0, description="Cost of the squared grid-current error; derived by default"
    )
    capacitor_voltage_weight: Number | None = Field(
        None, ge=0, description="Cost of the squared capacitor-voltage error; derived by default"
    )
    terminal_cost: bool = Field(
        True, description="Whether the last error also counts for what follows the horizon"
    )
    error_limit: Current | None = Field(
        None, gt=0, description="Limit of the grid-current error that counts; derived by default"
    )
    balancing_gain: Number = Field(
        1.0, ge=0, description="Strength of the neutral point's balancing on three levels"
    )
    max_nodes: int = Field(
        5000, ge=30, le=10**9, description="Nodes after which the best plan so far is taken"
    )

    def longest(self, nominal: Nominal) -> float:
        plant = self.believed(nominal)
        if plant.C:
            return longest_switch_state(plant, largest_angle=0.3)
        level = plant.dc_voltage / (plant.levels - 1)
        largest_move = 0.3 * rated_current(plant)
        return largest_move * (plant.L1 + plant.L2) / level

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        plant, longest = self.believed(nominal), self.longest(nominal)
        found = []
        if plant.C:
            found += super().warnings(nominal, grid_inductance)
        elif self.sample_time > 2 * longest:
            found.append(
                f"controller.sample_time: a switch state held for {rounded(self.sample_time, 's')} "
                f"moves the current by much of its rating; expect distortion, or "
                f"{sample_faster(longest)}"
            )
        if self.switching_frequency is None:
            return found
        per_device = plant.levels - 1  # a leg switches this many times as often as a device
        shortest = 1 / (_FEWEST_SAMPLES * per_device * self.switching_frequency)
        if self.sample_time > shortest:
            found.append(
                f"controller.switching_frequency: {rounded(self.switching_frequency, 'Hz')} may "
                f"not be reached at this sample time; lower it, or {sample_faster(shortest)}"
            )
        lowest = _ABOVE_RESONANCE * likely_resonance(plant) / per_device if plant.C else 0
        if self.switching_frequency < lowest:
            found.append(
                "controller.switching_frequency: is too near the filter's resonance, which is at "
                f"about {rounded(likely_resonance(plant), 'Hz')}; expect distortion or an "
                f"oscillation, or use {at_least(lowest, 'Hz')} or more"
            )
        return found
