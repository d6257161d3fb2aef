"""Settings shared by the controllers that have a linear loop around the grid current."""

import dataclasses
from typing import ClassVar

from pydantic import Field

from pycontrollers.controllers._advice import is_full_lcl, rounded
from pycontrollers.controllers._base import ControllerSettings
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._poles import Feedback, least_damping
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
    _ringing_below: ClassVar[float] = 0.004
    """The damping ratio that the terms left out of `least_damping` can use up."""

    bandwidth: Frequency | None = Field(
        None, gt=0, description="Sets the proportional gain to 2 pi bandwidth (L1 + L2)"
    )
    damping_gain: Resistance | None = Field(
        None, description="Gain on the capacitor current; 0 is no damping; derived by default"
    )

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        if grid_inductance is None:
            grid_inductance = 0.0 if is_full_lcl(nominal) else nominal.L1 / 3
        circuit = dataclasses.replace(nominal, L2=nominal.L2 + grid_inductance)
        if circuit.filter_kind != "LCL":
            return []
        ratio = least_damping(nominal, grid_inductance, self.sample_time, self._feedback(nominal))
        if not ratio < self._ringing_below:
            return []
        outcome = "is likely to be unstable" if ratio < 0 else "may ring or be unstable"
        resonance = circuit.resonance_frequency
        critical = 0.25 / ((nominal.delay + 0.5) * self.sample_time)
        if 0.88 < resonance / critical < 1.25:
            reason = f"near {rounded(critical, 'Hz')}, where the loop's delay lets no gain damp it"
        elif resonance > 2 * critical:
            reason = "too high for this sample time and delay to damp it"
        else:
            return [
                f"controller.damping_gain: these gains give a damping ratio of {ratio:.2g} on the "
                f"true filter and grid, so the loop {outcome}; check the gains and "
                "controller.model, sample faster or add filter.Rc"
            ]
        return [
            f"controller.sample_time: the resonance at about {rounded(resonance, 'Hz')} is "
            f"{reason}; the loop {outcome}, so sample faster or add filter.Rc"
        ]

    def _feedback(self, nominal: Nominal) -> Feedback:
        """The part of the law that acts at the resonance."""
        design = self.derived(nominal)
        proportional, damping = (
            self._derived_setting(name, design) if (given := getattr(self, name)) is None else given
            for name in ("proportional_gain", "damping_gain")
        )
        share = self.measured_share if self.voltage_feedforward else 0.0
        if self._on_converter_current:
            return Feedback(-damping - proportional, damping, share)
        return Feedback(-damping, damping - proportional, share)

    @property
    def _on_converter_current(self) -> bool:
        return False


class ResonantLoop(CurrentLoop):
    """A current loop with a resonant term at the grid frequency."""

    resonant_gain: Resistance | None = Field(
        None,
        ge=0,
        description="Gain of the resonant term at the grid frequency; derived by default",
    )
    resonant_cutoff: AngularFrequency = Field(1.0, gt=0, description="Half width of the resonance")
    follow_frequency: bool = Field(
        True, description="Tune the resonances to the PLL's frequency rather than the nominal one"
    )
