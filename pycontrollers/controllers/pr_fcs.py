"""Settings of the quasi-PR controller with a finite-set inner loop."""

from typing import ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import longest_switch_state, unknown_grid_inductance
from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._linear import ResonantLoop
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.quantities import Current, Number, SampleTime


class PrFcs(ResonantLoop):
    """Quasi-PR current loop around finite-set MPC of the capacitor voltage.

    After Geng et al., 2023, DOI 10.1109/TIA.2022.3228972.
    """

    modulated: ClassVar[bool] = False
    filter_kinds: ClassVar[tuple[str, ...]] = ("LC", "LCL")
    main_settings: ClassVar[tuple[str, ...]] = (
        "proportional_gain",
        "resonant_gain",
        "derivative_weight",
        "measured_share",
    )

    type: Literal["pr_fcs"] = with_default("type", "pr_fcs")
    sample_time: SampleTime = with_default("sample_time", 50e-6)
    derivative_weight: Number | None = Field(
        None, ge=0, description="Weight of the capacitor-current error in ohm^2; derived by default"
    )
    switching_weight: Number = Field(
        0.0, ge=0, description="Cost in V^2 of switching; each leg that changes adds a sixth of it"
    )
    compensation_gain: Number = Field(
        0.5, ge=0, le=1, description="Share of the last prediction error taken off the next"
    )
    converter_current_limit: Current | None = Field(
        None,
        gt=0,
        description="Switch states that would exceed it are ruled out; derived by default",
    )

    def longest(self, nominal: Nominal) -> float:
        return longest_switch_state(self.believed(nominal), largest_angle=0.6)

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        found = super().warnings(nominal, grid_inductance)
        if self.proportional_gain is None:
            found += unknown_grid_inductance(self.believed(nominal), grid_inductance)
        return found
