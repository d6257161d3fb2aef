"""Settings of the LQ state feedback with passive resonators."""

import dataclasses
import math
from itertools import zip_longest
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from pycontrollers.controllers._advice import likely_resonance, too_few_samples
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._parameters import KernelParameter
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.errors import SetupError
from pycontrollers.quantities import (
    AngularFrequency,
    Current,
    Frequency,
    Number,
    Ratio,
    SampleTime,
    Unit,
)

_PLACES = tuple(f"harmonic_{place}" for place in range(1, 37))
_USUAL_ORDERS = tuple(order for order in range(2, 26) if order % 3 or order in (3, 9))


class PassiveLq(ControllerSettings):
    """LQ state feedback with passive resonators, for a grid of which nothing is known.

    `derived` gives the design: ``gain``, the resonators in ``tanks``, and ``forecast``.
    """

    modulated: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = ("L", "LC", "LCL")
    fixed_in_a_run: ClassVar[frozenset[str]] = ControllerSettings.fixed_in_a_run | {
        "harmonics",
        "both_sequences_up_to",
    }
    negative_sequence: ClassVar[NegativeSequence] = "tracked"
    main_settings: ClassVar[tuple[str, ...]] = (
        "effort_weight",
        "measured_share",
        "fundamental_rate",
        "harmonic_rate",
    )

    type: Literal["passive_lq"] = with_default("type", "passive_lq")
    sample_time: SampleTime = with_default("sample_time", 50e-6)
    current_limit: Current | None = Field(
        None,
        gt=0,
        description="Peak of the grid-current reference; by default 1.2 times the rated current",
    )
    pll_damping: Number = with_default("pll_damping", 1.5)
    effort_weight: Number = Field(
        12.0, gt=0, description="Cost of the converter voltage; more gives a gentler loop"
    )
    measured_share: Ratio = Field(
        0.65, ge=0, le=0.95, description="Share of the capacitor voltage that is fed forward"
    )
    fundamental_rate: AngularFrequency | None = Field(
        None, gt=0, description="Rate of the resonator at the grid frequency; derived by default"
    )
    harmonic_rate: AngularFrequency = Field(
        80.0, gt=0, description="Rate of the odd orders' resonators, as far as passivity allows"
    )
    harmonics: tuple[Annotated[int, Field(ge=2, le=50)], ...] = Field(
        _USUAL_ORDERS,
        max_length=len(_PLACES),
        description="Orders that get a resonator in their usual sequence, such as [5, 7]",
    )
    both_sequences_up_to: int = Field(
        13, ge=0, le=50, description="Highest of them that gets one in the other sequence too"
    )
    voltage_filter: Frequency = Field(
        100.0, gt=0, description="Low-pass on the voltage's amplitude, by which powers are divided"
    )
    frequency_slew: Annotated[float, Unit("Hz/s")] | None = Field(
        None, gt=0, description="Fastest change of the PLL's frequency; by default 30 % a second"
    )
    knee_voltage: Ratio = Field(
        0.8,
        ge=0,
        le=1,
        description="Share of the nominal voltage below which the current limit falls",
    )

    @field_validator("harmonics")
    @classmethod
    def _each_once(cls, orders: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(orders)) < len(orders):
            raise ValueError("an order is listed twice; both_sequences_up_to adds the other one")
        return orders

    def kernel_values(self, nominal: Nominal) -> dict[str, Any]:
        orders: dict[Any, Any] = dict(zip_longest(_PLACES, self.harmonics, fillvalue=0))
        return super().kernel_values(nominal) | orders

    def kernel_settings(self, nominal: Nominal) -> dict[str, float]:
        """The kernel's `Settings` struct; raises SetupError if they give no finite design."""
        settings = super().kernel_settings(nominal)
        if not math.isfinite(abs(self.kernel().configured(settings)["per_volt"])):
            raise SetupError(
                "controller: passive_lq finds no finite gains for this filter and sample_time; "
                "check their values and units, and controller.model"
            )
        return settings

    def describe(self, name: str, value: float) -> KernelParameter:
        if name in _PLACES:
            return KernelParameter(name, value, "", "Order of a resonator; 0 for none", fixed=True)
        return super().describe(name, value)

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        return self._slow_sampling(nominal, grid_inductance) + self._orders_left_out(nominal)

    def _slow_sampling(self, plant: Nominal, grid_inductance: float | None) -> list[str]:
        if plant.filter_kind == "L":
            return []
        resonance = likely_resonance(plant)
        if grid_inductance and plant.L2 < plant.L1 / 3:  # the design counts on the grid then
            with_grid = dataclasses.replace(plant, L2=plant.L2 + grid_inductance)
            resonance = with_grid.resonance_frequency
        fewest = 10 if plant.delay == 2 else 5
        return too_few_samples(resonance, self.sample_time, fewest, plant.carrier_frequency)

    def _orders_left_out(self, nominal: Nominal) -> list[str]:
        """The default orders are those that suit the plant; the user's own are expected."""
        if self.harmonics == _USUAL_ORDERS:
            return []
        bank = self.derived(nominal)["tanks"]
        tanks = bank["each"][2 : bank["count"]]
        missing = sorted({round(abs(tank["order"])) for tank in tanks if not tank["rate"]})
        if not missing:
            return []
        return [
            f"controller.harmonics: no resonator at order {', '.join(map(str, missing))} would "
            "stay passive on this filter, so there is none; shorten the list, or sample faster"
        ]
