"""The operating point of a converter over some cycles, for the verdicts on a run."""

import math
from functools import cached_property

from lclsim.analysis.figures import Figures
from lclsim.analysis.fourier import Cycles, Fit
from lclsim.analysis.power import active_power, has_power, reactive_power
from lclsim.analysis.waveforms import Waveforms
from lclsim.scenario import Scenario


def is_islanded(rows: Waveforms) -> bool:
    """Tell whether the breaker is open at the end of some rows."""
    return _is_off(rows, "breaker_closed")


def is_blocked(rows: Waveforms) -> bool:
    """Tell whether the gates are off at the end of some rows, by a command or by a trip."""
    return _is_off(rows, "gates_enabled") or _is_off(rows, "enabled")


def _is_off(rows: Waveforms, flag: str) -> bool:
    return flag in rows and bool(rows[flag][-2] < 0.5)


class Operation:
    """Means and fundamentals, or NaN. `fits` and `figures` spare measuring anything twice."""

    def __init__(
        self, cycles: Cycles, fits: dict[str, Fit] | None = None, figures: Figures | None = None
    ) -> None:
        self.cycles = cycles
        self.islanded = is_islanded(cycles.rows)
        self.blocked = is_blocked(cycles.rows)
        self._fits, self._figures = dict(fits or {}), figures or Figures()

    def fit(self, quantity: str) -> Fit | None:
        if quantity not in self._fits and self.cycles.rows.has_phases(quantity):
            self._fits[quantity] = Fit(self.cycles, quantity)
        return self._fits.get(quantity)

    def phasor(self, quantity: str, sequence: int = 0) -> complex:
        """Return the positive sequence's peak phasor, or with `sequence` 1 the negative one's."""
        fit = self.fit(quantity)
        return fit.sequences[sequence] if fit and len(fit.phasors) == 3 else complex(math.nan)

    @cached_property
    def power(self) -> complex:
        """P + jQ at the PCC."""
        rows, p, q = self.cycles.rows, self._figures.value("p_w"), self._figures.value("q_var")
        if p is not None and q is not None:
            return complex(p, q)
        if not has_power(rows):
            return complex(math.nan, math.nan)
        return complex(active_power(rows).mean(), reactive_power(rows).mean())

    @property
    def current_dq(self) -> complex:
        """The grid current's phasor, with d along the PCC voltage."""
        voltage = self.phasor("v_pcc")
        return self.phasor("i_grid") * abs(voltage) / voltage if voltage else complex(math.nan)

    @cached_property
    def dc_voltage(self) -> float:
        rows = self.cycles.rows
        return float(rows["v_dc"].mean()) if "v_dc" in rows else math.nan

    def modulation_depth(self, now: Scenario, more_current: complex = 0j) -> float:
        """Return the bridge's fundamental over the most that it can make without distortion.

        `more_current` asks what it would take to drive so much more into the grid, in dq.
        """
        lcl, omega = now.filter, math.tau * self.cycles.frequency
        near, far = complex(lcl.R1, omega * lcl.L1), complex(lcl.R2, omega * lcl.L2)
        positive, negative = (
            self.phasor("v_pcc", k)
            + far * self.phasor("i_grid", k)
            + near * self.phasor("i_conv", k)
            for k in (0, 1)
        )
        if more_current and (voltage := self.phasor("v_pcc")):
            resistances, inductances = now.grid.impedance(now.converter.rated_power)
            grid = complex(max(resistances), omega * max(inductances))
            positive += (near + far + grid) * more_current * voltage / abs(voltage)
        is_sine = getattr(now.converter, "modulation", "") == "sine" and now.controller.modulated
        reach = self.dc_voltage / (2 if is_sine else math.sqrt(3))
        return (abs(positive) + abs(negative)) / reach if reach else math.inf
