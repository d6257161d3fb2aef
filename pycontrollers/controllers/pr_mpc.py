"""Settings of the quasi-PR controller with a continuous predictive inner loop."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import (
    likely_resonance,
    rounded,
    sample_faster,
    unknown_grid_inductance,
)
from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._linear import ResonantLoop
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.quantities import Number, Ratio, Resistance, SampleTime, Unit


class PrMpc(ResonantLoop):
    """Quasi-PR current loop around a predictive voltage law with a disturbance observer.

    After Geng et al., 2023, DOI 10.1109/TIA.2022.3228972.
    """

    modulated: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = ("LC", "LCL")
    negative_sequence: ClassVar[NegativeSequence] = "tracked"
    main_settings: ClassVar[tuple[str, ...]] = (
        "proportional_gain",
        "virtual_resistance",
        "disturbance_gain",
        "measured_share",
    )

    type: Literal["pr_mpc"] = with_default("type", "pr_mpc")
    sample_time: SampleTime = with_default("sample_time", 50e-6)
    # The inner loop's lag makes a larger share oscillate on weak grids.
    measured_share: Ratio = with_default("measured_share", 0.5, ResonantLoop)
    virtual_resistance: Resistance | None = Field(
        None,
        gt=0,
        description="Resistance that the law assumes in series with C; derived by default",
    )
    observer_gain: Number = Field(
        1.3, gt=0, lt=2, description="The observer's correction of its voltage per sample (b1)"
    )
    disturbance_gain: Annotated[float, Unit("1/s")] | None = Field(
        None, ge=0, description="Its correction of the disturbance (b2); by default 0.2 per sample"
    )

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        plant = self.believed(nominal)
        found = [] if self.proportional_gain else unknown_grid_inductance(plant, grid_inductance)
        resonance = likely_resonance(plant)
        euler = 0.21 / (resonance * (max(plant.delay, 1) + 0.5))
        observer = 1 / (90 * plant.grid_frequency)
        remedy = sample_faster(min(euler, observer), plant.carrier_frequency)
        if self.sample_time > euler:
            found.append(
                "controller.sample_time: the law's Euler prediction is too coarse for a resonance "
                f"near {rounded(resonance, 'Hz')} and the loop may be unstable; {remedy}"
            )
        elif self.sample_time > observer:
            found.append(
                "controller.sample_time: the observer is so slow that it may oscillate with the "
                f"resonant term; {remedy}"
            )
        return found
