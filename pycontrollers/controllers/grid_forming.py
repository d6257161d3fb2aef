"""Settings of the grid-forming controller."""

import math
from typing import Any, ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import likely_resonance, rounded, too_few_samples
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.errors import SetupError
from pycontrollers.quantities import Current, Ratio, Time
from pycontrollers.units import format_period

_SAMPLES_PER_RESONANCE = 4
_SAMPLES_PER_CYCLE = 40
# The settings that only some laws read.
_LAWS_OF = {
    "inertia": ("vsm",),
    "power_filter": ("droop",),
    "transient_damping": ("droop", "vsm"),
    "observer_reactance": ("observer",),
    "dc_bandwidth": (),
}


class GridForming(ControllerSettings):
    """A voltage source that keeps in step with the grid through its power.

    Shares are of the rating: of its power, its impedance, or the nominal voltage and frequency.
    """

    modulated: ClassVar[bool] = True
    grid_following: ClassVar[bool] = False
    filter_kinds: ClassVar[tuple[str, ...]] = ("L", "LC", "LCL")
    fixed_in_a_run: ClassVar[frozenset[str]] = ControllerSettings.fixed_in_a_run | {"law"}
    main_settings: ClassVar[tuple[str, ...]] = ("active_resistance", "resonance_damping")

    type: Literal["grid_forming"] = with_default("type", "grid_forming")
    law: Literal["droop", "vsm", "rfpsc", "observer"] = Field(
        "droop", description="How the power sets the voltage's angle"
    )
    current_limit: Current | None = Field(
        None,
        gt=0,
        description="Peak of the converter current; by default 1.5 times the rated current",
    )
    sustained_current: Current | None = Field(
        None,
        gt=0,
        description="Peak current beyond which the active power gives way; derived by default",
    )
    droop: Ratio = Field(0.05, gt=0, le=0.5, description="Fall of the frequency at the rated power")
    voltage_droop: Ratio | None = Field(
        None,
        ge=0,
        le=1,
        description="Fall of the voltage at the rated vars; by default 5 % with droop and vsm",
    )
    inertia: Time = Field(2.0, gt=0, description="Inertia constant H of vsm")
    power_filter: Time | None = Field(
        None, gt=0, description="Time constant of droop's low-pass; by default a quarter cycle"
    )
    transient_damping: Ratio | None = Field(
        None,
        ge=0,
        le=0.5,
        description="The part of the droop that acts at once; by default 0.4 times droop",
    )
    active_resistance: Ratio | None = Field(
        None, gt=0, le=2, description="Damps the current; 10 % with droop and vsm, or else 20 %"
    )
    virtual_reactance: Ratio | None = Field(
        None, ge=0, le=2, description="Added to the filter's; by default what that lacks of 15 %"
    )
    observer_reactance: Ratio | None = Field(
        None, gt=0, le=2, description="The observer's estimate; by default the converter's own"
    )
    compensated_resistance: Ratio | None = Field(
        None, ge=0, le=1, description="Resistance whose drop is made up; by default the filter's"
    )
    resonance_damping: Ratio = Field(
        0.25, ge=0, le=2, description="Damping ratio that the capacitor current's feedback aims at"
    )
    voltage_ramp: Time | None = Field(
        None, ge=0, description="Time from zero to the nominal voltage; by default 2.5 cycles"
    )
    connect: bool = Field(
        False, description="Bring an island into step with the grid, and close the breaker once"
    )

    def check(self, nominal: Nominal) -> None:
        super().check(nominal)
        if (self.transient_damping or 0) > 0.9 * self.droop:
            raise SetupError(
                "controller.transient_damping: it is a part of the droop, which is "
                f"{100 * self.droop:g} %; keep it within 0.9 times that"
            )
        if self.sustained_current is None:
            return
        limit = self.current_limit or 1.5 * (nominal.rated_power or math.inf) / (
            math.sqrt(1.5) * nominal.grid_voltage
        )
        if self.sustained_current > 0.95 * limit:
            raise SetupError(
                "controller.sustained_current: the power must give way before the current is "
                f"limited at {rounded(limit, 'A')}, or poles slip; keep it within 95 % of that"
            )

    def in_effect(self, name: str, nominal: Nominal) -> Any:
        is_read = self.law in _LAWS_OF.get(name, (self.law,))
        return super().in_effect(name, nominal) if is_read else None

    def longest(self, nominal: Nominal) -> float:
        """The longest sample time that resolves the cycle and the resonance."""
        plant = self.believed(nominal)
        resonance = likely_resonance(plant) if plant.C else 0.0
        return 1 / max(
            2 * _SAMPLES_PER_CYCLE * plant.grid_frequency, 1.5 * self._fewest(plant) * resonance
        )

    def _fewest(self, plant: Nominal) -> int:
        return _SAMPLES_PER_RESONANCE + 2 * (plant.delay == 2)

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        plant, fields = self.believed(nominal), type(self).model_fields
        found = [
            f"controller.{name} has no effect with law: {self.law}"
            for name, laws in _LAWS_OF.items()
            if self.law not in laws and getattr(self, name) != fields[name].default
        ]
        carrier = plant.carrier_frequency
        if plant.C and carrier and carrier * self.sample_time < 0.49:
            found.append(
                "controller.sample_time: with more than two samples in a carrier period, the "
                "damping feeds back the switching ripple and distorts the current; use "
                f'"{format_period(0.5 / carrier)}"'
            )
        if plant.C:
            found += too_few_samples(
                likely_resonance(plant),
                self.sample_time,
                self._fewest(plant),
                plant.carrier_frequency,
            )
        return found
