"""Settings shared by the controllers that have a linear loop around the grid current."""

import math
from typing import ClassVar

from pydantic import Field

from pycontrollers.controllers._advice import likely_resonance, rounded
from pycontrollers.controllers._base import ControllerSettings
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.quantities import AngularFrequency, Frequency, Ratio, Resistance


class CurrentLoop(ControllerSettings):
    """A proportional gain on the current error, with the grid voltage fed forward."""

    proportional_gain: Resistance | None = Field(
        None, gt=0, description="Proportional gain of the current loop; derived by default"
    )
    voltage_feedforward: bool = Field(True, description="Add the grid voltage to the loop's output")
    measured_share: Ratio = Field(
        0.75,
        ge=0,
        le=1,
        description="Share of that voltage that is measured; the rest is the nominal fundamental",
    )


class DampedLoop(CurrentLoop):
    """A current loop that drives the modulator, with capacitor-current damping."""

    modulated: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = ("L", "LC", "LCL")

    bandwidth: Frequency | None = Field(
        None, gt=0, description="Sets the proportional gain to 2 pi bandwidth (L1 + L2)"
    )
    damping_gain: Resistance | None = Field(
        None, description="Gain on the capacitor current; 0 is no damping; derived by default"
    )

    def warnings(self, nominal: Nominal) -> list[str]:
        plant = self.believed(nominal)
        if plant.filter_kind == "L":
            return []
        resonance = likely_resonance(plant)
        if math.pi * resonance * plant.Rc * plant.C > 0.1:  # the damping ratio that Rc gives
            return []
        critical = 0.25 / ((plant.delay + 0.5) * self.sample_time)
        if 0.88 < resonance / critical < 1.25:
            reason = f"near {rounded(critical, 'Hz')}, where the loop's delay lets no gain damp it"
        elif resonance > min(2 * critical, 0.45 / self.sample_time):
            reason = "too high for this sample time and delay to damp it"
        else:
            return []
        return [
            f"controller.sample_time: the resonance at about {rounded(resonance, 'Hz')} is "
            f"{reason}; the loop may ring or be unstable, so sample faster or add filter.Rc"
        ]


class ResonantLoop(CurrentLoop):
    """A current loop with a resonant term at the grid frequency."""

    resonant_gain: Resistance | None = Field(
        None,
        ge=0,
        description="Gain of the resonant term at the grid frequency; derived by default",
    )
    resonant_cutoff: AngularFrequency = Field(1.0, gt=0, description="Half width of the resonance")
