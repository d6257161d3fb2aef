"""The operating point of a converter over some cycles, for the verdicts on a run."""

import math
from functools import cached_property

import numpy as np

from lclsim.analysis.figures import Figures
from lclsim.analysis.fourier import Cycles, Fit
from lclsim.analysis.power import Tracking, active_power, has_power, reactive_power, tracking_error
from lclsim.analysis.waveforms import Waveforms
from lclsim.scenario import Scenario
from lclsim.scenario.network import Feeder
from lclsim.scenario.timeline import scenario_at


def is_islanded(rows: Waveforms) -> bool:
    """Tell whether the breaker is open at the end of some rows."""
    return _is_off(rows, "breaker_closed")


def is_blocked(rows: Waveforms) -> bool:
    """Tell whether the gates are off at the end of some rows, by a command or by a trip."""
    return _is_off(rows, "gates_enabled") or _is_off(rows, "enabled")


def is_never_running(rows: Waveforms) -> bool:
    """Tell whether the gates are off throughout some rows."""
    flags = [rows[flag][:-1] for flag in ("gates_enabled", "enabled") if flag in rows]
    return is_blocked(rows) and not np.all(np.greater(flags, 0.5), axis=0).any()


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

    @property
    def terminal(self) -> str:
        """The voltage at the filter's end: the PCC's, or the load's behind an open breaker."""
        if not self.islanded:
            return "v_pcc"
        return "v_load" if self.cycles.rows.has_phases("v_load") else "v_cap"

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
        rows, known = self.cycles.rows, self._figures.value("dc_voltage_v")
        if known is not None:
            return known
        return float(rows["v_dc"].mean()) if "v_dc" in rows else math.nan

    @cached_property
    def tracking(self) -> Tracking | None:
        error = self._figures.value("tracking_error_a")
        if error and (percent := self._figures.value("tracking_error_percent")):
            return Tracking(error, 100 * error / percent)
        return tracking_error(self.cycles.rows)

    def modulation_depth(self, now: Scenario) -> float:
        """Return the bridge's fundamental over the most that it can make without distortion."""
        lcl, omega = now.filter, math.tau * self.cycles.frequency
        near, far = complex(lcl.R1, omega * lcl.L1), complex(lcl.R2, omega * lcl.L2)
        bridge = sum(
            abs(
                self.phasor(self.terminal, sequence)
                + far * self.phasor("i_grid", sequence)
                + near * self.phasor("i_conv", sequence)
            )
            for sequence in (0, 1)
        )
        return bridge / _reach(now, self.dc_voltage) if self.dc_voltage else math.inf

    def needed_depth(self, now: Scenario) -> float:
        """Return the modulation depth that meeting the references would take, roughly."""
        now = scenario_at(now, self.cycles.span[1] - self.cycles.step)
        lcl, omega, wanted = now.filter, math.tau * self.cycles.frequency, now.reference
        resistances, inductances = now.grid.impedance(now.converter.rated_power)
        beyond = complex(max(resistances), omega * max(inductances))
        grid = Feeder.of(now).impedance(self.cycles.frequency, beyond)
        source, unbalance = (
            abs(self.phasor("v_pcc", k) - grid * self.phasor("i_grid", k)) for k in (0, 1)
        )
        per_watt = 1 / (1.5 * max(source, 0.1 * now.grid.voltage))
        i_d = per_watt * wanted.p if wanted.i_d is None else wanted.i_d
        i_q = -per_watt * wanted.q if wanted.i_q is None else wanted.i_q
        series = complex(lcl.R1 + lcl.R2, omega * (lcl.L1 + lcl.L2))
        needed = abs(source + series * complex(i_d, i_q) + (grid * complex(i_d, i_q)).real)
        return (needed + unbalance) / _reach(now, wanted.v_dc or self.dc_voltage)


def _reach(now: Scenario, dc_voltage: float) -> float:
    is_sine = now.converter.modulation == "sine" and now.controller.modulated
    return dc_voltage / (2 if is_sine else math.sqrt(3))
