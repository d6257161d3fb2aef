"""Settings of the finite-set MPC for weak grids."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from pycontrollers.controllers._advice import likely_resonance
from pycontrollers.controllers._base import ControllerSettings, with_default
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.quantities import (
    AngularFrequency,
    Number,
    Ratio,
    Resistance,
    SampleTime,
    Time,
    Unit,
)


class WeakGridFcs(ControllerSettings):
    """Finite-set MPC of the converter current under P and Q loops; synchronises or runs alone.

    After Gupta, Mondal and Maswood, EasyChair preprint, 2022.
    """

    modulated: ClassVar[bool] = False
    filter_kinds: ClassVar[tuple[str, ...]] = ("LC", "LCL")
    negative_sequence: ClassVar[NegativeSequence] = "none"
    main_settings: ClassVar[tuple[str, ...]] = (
        "damping_resistance",
        "fast_corner",
        "power_integral_gain",
        "measurement_corner",
    )

    type: Literal["weak_grid_fcs"] = with_default("type", "weak_grid_fcs")
    sample_time: SampleTime = with_default("sample_time", 10e-6)
    pll: Literal["srf", "dsogi"] = with_default("pll", "srf")
    mode: Literal["connect", "standalone", "wait"] = Field(
        "connect",
        description="connect synchronises and closes an open breaker; standalone opens it and "
        "forms the voltage; wait leaves it as it is",
    )
    damping: Literal["resistor", "power", "off"] = Field(
        "resistor", description="Active damping: a virtual resistor, the power-based law, or none"
    )
    damping_resistance: Resistance | None = Field(
        None, gt=0, description="Virtual resistor across C; derived by default"
    )
    fast_corner: AngularFrequency = Field(
        300.0, gt=0, description="Capacitor voltage above this frequency (in dq) is damped"
    )
    slow_corner: AngularFrequency = Field(
        30.0, gt=0, description="Low-pass on the voltage that turns power into current"
    )
    power_proportional_gain: Number = Field(
        0.1, ge=0, description="Proportional gain of the P and Q loops"
    )
    power_integral_gain: AngularFrequency = Field(
        100.0, gt=0, description="Integral gain of the P and Q loops, about their bandwidth"
    )
    measurement_corner: AngularFrequency = Field(
        1000.0, gt=0, description="Low-pass on the measured power and the breaker's voltage"
    )
    voltage_gain: Annotated[float, Unit("A/V")] | None = Field(
        None, gt=0, description="Gain of the voltage loop off the grid; derived by default"
    )
    closing_mismatch: Ratio = Field(
        0.02, gt=0, lt=1, description="Largest voltage across the breaker at which it may close"
    )
    closing_hold: Time = Field(
        0.02, ge=0, description="Time for which the voltages must match before the breaker closes"
    )
    delay_compensation: bool = Field(
        False, description="Predict across the computation delay: less ripple, more switching"
    )

    @field_validator("damping", mode="before")
    @classmethod
    def _false_is_off(cls, written: Any) -> Any:
        # A YAML 1.1 writer turns the word into a flag.
        return "off" if written is False else written

    def longest(self, nominal: Nominal) -> float:
        fewest = 22 if self.delay_compensation or nominal.delay == 0 else 28
        return 1 / (fewest * likely_resonance(self.believed(nominal)))

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        found = super().warnings(nominal, grid_inductance)
        if self.damping == "power":
            found.append(
                "controller.damping: the power-based law damps only while power is exported, "
                "and oscillates on import; use resistor if the power can reverse"
            )
        return found

    def in_effect(self, name: str, nominal: Nominal) -> Any:
        if name == "damping_resistance" and self.damping_resistance is None:
            conductance = self.derived(nominal)["damping_conductance"]
            return 1 / conductance if conductance else None
        return super().in_effect(name, nominal)
