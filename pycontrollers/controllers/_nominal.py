"""What a controller is told about its plant."""

import math
from dataclasses import dataclass, field
from typing import Any


def _value(unit: str, description: str, **default: Any) -> Any:
    return field(metadata={"unit": unit, "description": description}, **default)


@dataclass(frozen=True, kw_only=True)
class Nominal:
    """The nameplate values that gains are derived from, in SI units.

    The grid's impedance is not among them: a controller does not know it.
    """

    L1: float = _value("H", "Converter-side inductance")
    R1: float = _value("ohm", "Resistance of L1", default=0.0)
    C: float = _value("F", "Filter capacitance per phase; 0 in an L filter", default=0.0)
    Rc: float = _value("ohm", "Resistance in series with C", default=0.0)
    L2: float = _value("H", "Grid-side inductance; 0 in an LC filter", default=0.0)
    R2: float = _value("ohm", "Resistance of L2", default=0.0)
    grid_voltage: float = _value("V", "Nominal grid voltage, line-to-line RMS")
    grid_frequency: float = _value("Hz", "Nominal grid frequency")
    dc_voltage: float = _value("V", "Nominal DC voltage")
    dc_capacitance: float | None = _value("F", "DC-link capacitance, if any", default=None)
    rated_power: float | None = _value("VA", "Rated power, if known", default=None)
    delay: int = _value("", "Computation delay in samples: 0, 1 or 2", default=1)
    carrier_frequency: float | None = _value(
        "Hz", "PWM carrier frequency; by default one period per sample", default=None
    )
    levels: int = _value("", "Voltage levels of the bridge: 2 or 3", default=2)
    sine_pwm: int = _value("", "1 if the modulator adds no zero sequence", default=0)

    @property
    def filter_kind(self) -> str:
        """``"L"``, ``"LC"`` or ``"LCL"``."""
        return "L" if not self.C else "LC" if not self.L2 else "LCL"

    @property
    def resonance_frequency(self) -> float:
        """Resonance of the filter on a stiff grid in Hz; infinite unless it is an LCL filter."""
        if self.filter_kind != "LCL":
            return math.inf
        return math.sqrt(1 / self.L1 + 1 / self.L2) / math.sqrt(self.C) / math.tau
