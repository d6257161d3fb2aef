"""The settings with which a grid-following controller supports the grid."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from pydantic.fields import FieldInfo

from pycontrollers.quantities import Frequency, Number, Ratio, Section, Time, Unit

NegativeSequence = Literal["tracked", "rough", "none"]


class RideThrough(Section):
    """Reactive current in a sag or swell: k times the change of each sequence's voltage."""

    enabled: bool = Field(True, description="Support the voltage in a fault; needs the rated power")
    k: Number = Field(
        2.0, ge=0, le=10, description="Reactive current per change of voltage, both per unit"
    )
    k_negative: Number | None = Field(
        None, ge=0, le=10, description="The same for the negative sequence; by default k"
    )
    dead_band: Ratio = Field(
        0.1, ge=0, le=0.5, description="Change of voltage at which the support begins"
    )
    priority: Literal["reactive", "active", "proportional"] = Field(
        "reactive", description="The current that is served first at the limit, in a fault"
    )
    recovery_rate: Annotated[float, Unit("1/s")] = Field(
        10.0, gt=0, description="Rise of the active current after a fault, in ratings per second"
    )
    bandwidth: Frequency | None = Field(
        None, gt=0, description="Of the estimate of the voltage's sequences; derived by default"
    )


class VoltVar(Section):
    """Reactive power as a curve of the voltage. The defaults are IEEE 1547's category B."""

    enabled: bool = Field(True, description="Follow the volt-var curve; needs the rated power")
    v1: Ratio = Field(0.92, gt=0, le=2, description="Voltage below which q1 is delivered")
    v2: Ratio = Field(0.98, gt=0, le=2, description="Lower end of the voltage's dead band")
    v3: Ratio = Field(1.02, gt=0, le=2, description="Upper end of the voltage's dead band")
    v4: Ratio = Field(1.08, gt=0, le=2, description="Voltage above which q4 is delivered")
    q1: Ratio = Field(0.44, ge=0, le=1, description="Reactive power at v1, over the rating")
    q4: Ratio = Field(-0.44, ge=-1, le=0, description="Reactive power at v4, over the rating")
    response_time: Time = Field(5.0, gt=0, description="Time for 90 % of a change of Q")

    @model_validator(mode="after")
    def _require_order(self) -> Self:
        if not self.v1 < self.v2 <= self.v3 < self.v4:
            raise ValueError("the voltages must rise: v1 < v2 <= v3 < v4")
        return self

    def curve(self, voltage: float) -> float:
        """The reactive power at a voltage, both per unit."""
        low, high = (
            (self.v2 - voltage) / (self.v2 - self.v1),
            (voltage - self.v3) / (self.v4 - self.v3),
        )
        return self.q1 * min(max(low, 0), 1) + self.q4 * min(max(high, 0), 1)


class FrequencyWatt(Section):
    """Active power that droops with the frequency. The defaults are IEEE 1547's."""

    enabled: bool = Field(True, description="Follow the frequency's droop; needs the rated power")
    dead_band: Frequency = Field(
        0.036, ge=0, description="Deviation of the frequency, either way, that changes nothing"
    )
    droop: Ratio = Field(
        0.05, gt=0, le=1, description="Further deviation that changes the power by the rating"
    )
    min_power: Ratio = Field(
        0.0, ge=-2, le=2, description="A high frequency lowers the power to this share at most"
    )
    max_power: Ratio = Field(
        1.0, ge=-2, le=2, description="A low frequency raises the power to this share at most"
    )
    response_time: Time = Field(5.0, gt=0, description="Time for 90 % of a change of P")

    def curve(self, power: float, frequency: float, nominal_frequency: float) -> float:
        """The active power for a reference of `power`, both per unit."""
        slip = frequency - nominal_frequency
        beyond = slip - min(max(slip, -self.dead_band), self.dead_band)
        drooped = power - beyond / (self.droop * nominal_frequency)
        return min(max(drooped, min(self.min_power, power)), max(self.max_power, power))


SECTIONS: dict[str, type[Section]] = {
    "ride_through": RideThrough,
    "volt_var": VoltVar,
    "frequency_watt": FrequencyWatt,
}
# The members of `Common` have longer names, which a user's kernel is unlikely to have taken.
_MEMBERS = {
    "unbalance": "unbalance_aim",
    "power_factor": "power_factor_set_point",
    "excitation": "power_factor_excitation",
}
SUPPORT_KEYS = frozenset({*SECTIONS, *_MEMBERS})


def support_values(settings: Section) -> dict[str, Any]:
    """The values of the members of `Common` that stand for these settings."""
    values = {member: getattr(settings, key) for key, member in _MEMBERS.items()}
    for key in SECTIONS:
        section = getattr(settings, key)
        values |= _switched_off(key) if section is None else _members(key, section)
    return values


def _members(key: str, section: Section) -> dict[str, Any]:
    return {f"{key}_{name}": value for name, value in section}


@cache
def _switched_off(key: str) -> Mapping[str, Any]:
    return _members(key, SECTIONS[key].model_construct()) | {f"{key}_enabled": False}


@cache
def member_fields(settings: type[Section]) -> Mapping[str, FieldInfo]:
    """The field behind each member of a kernel's `Settings` struct."""
    own = settings.model_fields
    fields = {name: field for name, field in own.items() if name not in SUPPORT_KEYS}
    fields |= {member: own[key] for key, member in _MEMBERS.items()}
    for key, kind in SECTIONS.items():
        fields |= {f"{key}_{name}": field for name, field in kind.model_fields.items()}
    return fields
