"""The `sensors` section: what lies between the plant's signals and the controller."""

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from pycontrollers.quantities import Current, Frequency, Ratio, Section, Voltage

__all__ = ["CurrentSensor", "DcVoltageSensor", "Sensors", "VoltageSensor"]


def _one_for_each_phase(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return (value, value, value)
    if len(value) != 3:
        raise ValueError(f"has {len(value)} values; give one for all phases, or three")
    return value


T = TypeVar("T")
PerPhase = Annotated[
    tuple[T, T, T],
    BeforeValidator(_one_for_each_phase, json_schema_input_type=float | str | list[float | str]),
]

_GAIN = "Factor on the true value"
_OFFSET = "Added after the gain"
_PHASES = "; one value, or one for each phase"
_NOISE = "RMS of white noise, independent for each sample and phase"
_BANDWIDTH = "Corner of a first-order anti-alias filter; none by default"
_RESOLUTION = "Step to which the reading is rounded; 0 for none"


class CurrentSensor(Section):
    """Errors of a three-phase current sensor."""

    gain: PerPhase[Ratio] = Field((1.0, 1.0, 1.0), description=_GAIN + _PHASES)
    offset: PerPhase[Current] = Field((0.0, 0.0, 0.0), description=_OFFSET + _PHASES)
    noise: Current = Field(0.0, ge=0, description=_NOISE)
    resolution: Current = Field(0.0, ge=0, description=_RESOLUTION)
    bandwidth: Frequency | None = Field(None, gt=0, description=_BANDWIDTH)


class VoltageSensor(Section):
    """Errors of a three-phase voltage sensor."""

    gain: PerPhase[Ratio] = Field((1.0, 1.0, 1.0), description=_GAIN + _PHASES)
    offset: PerPhase[Voltage] = Field((0.0, 0.0, 0.0), description=_OFFSET + _PHASES)
    noise: Voltage = Field(0.0, ge=0, description=_NOISE)
    resolution: Voltage = Field(0.0, ge=0, description=_RESOLUTION)
    bandwidth: Frequency | None = Field(None, gt=0, description=_BANDWIDTH)


class DcVoltageSensor(Section):
    """Errors of the DC voltage sensor."""

    gain: Ratio = Field(1.0, description=_GAIN)
    offset: Voltage = Field(0.0, description=_OFFSET)
    noise: Voltage = Field(0.0, ge=0, description="RMS of white noise")
    resolution: Voltage = Field(0.0, ge=0, description=_RESOLUTION)
    bandwidth: Frequency | None = Field(None, gt=0, description=_BANDWIDTH)


class Sensors(Section):
    """Measurement errors. Only the controller sees them; waveforms and metrics are true values."""

    seed: int = Field(0, ge=0, lt=2**64, description="Seed of the noise")
    i_grid: CurrentSensor | None = Field(None, description="Grid current sensor")
    i_conv: CurrentSensor | None = Field(None, description="Converter current sensor")
    v_cap: VoltageSensor | None = Field(None, description="Capacitor voltage sensor")
    v_pcc: VoltageSensor | None = Field(None, description="PCC voltage sensor")
    v_dc: DcVoltageSensor | None = Field(None, description="DC voltage sensor")

    @property
    def bandwidths(self) -> dict[str, float]:
        """The corner frequency of each sensor that has a filter."""
        found = {name: getattr(sensor, "bandwidth", None) for name, sensor in self}
        return {name: bandwidth for name, bandwidth in found.items() if bandwidth}
