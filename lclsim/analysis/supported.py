"""What a controller with grid support is asked for, in place of the plain references."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from lclsim.analysis.faults import Fault, grid_impedance, nominal_peak
from lclsim.analysis.operation import Operation
from lclsim.analysis.sequences import phase_peaks
from lclsim.scenario import Scenario
from lclsim.scenario.schema.reference import Reference
from pycontrollers.controllers import ControllerSettings
from pycontrollers.controllers._support import SUPPORT_KEYS

__all__ = ["Support"]


@dataclass(frozen=True)
class Support:
    """The grid support in use over some cycles.

    `first` is the scenario at the start, whose values the controller takes for nominal, and
    `fault` the one that the cycles lie in.
    """

    control: ControllerSettings
    first: Scenario
    now: Scenario
    point: Operation
    fault: Fault | None

    @classmethod
    def of(
        cls, first: Scenario, now: Scenario, point: Operation, faults: list[Fault]
    ) -> "Support | None":
        """Return None if none is in use. A user's code may take its keys as settings."""
        control = now.controller
        if not isinstance(control, ControllerSettings):
            own = getattr(control, "settings", {})
            if not (keys := SUPPORT_KEYS & own.keys()):
                return None
            try:
                taken = {key: own[key] for key in (*keys, "current_limit") if key in own}
                control = ControllerSettings(type="python", **taken)
            except ValidationError:  # they mean something else to that code
                return None
        middle = sum(point.cycles.span) / 2
        fault = next((each for each in faults if each.start < middle < each.end), None)
        return cls(control, first, now, point, fault) if control.support_in_use else None

    def reference(self, rating: float) -> Reference:
        """Return the references with what the curves and the power factor add, once settled."""
        control, point, wanted = self.control, self.point, self.now.reference
        voltage, rating = abs(point.phasor("v_pcc")), self.first.converter.rated_power or rating
        if not voltage > 0:
            return wanted
        per_ampere = 1.5 * voltage
        p = wanted.p if wanted.i_d is None else per_ampere * wanted.i_d
        q = wanted.q if wanted.i_q is None else -per_ampere * wanted.i_q
        if wanted.v_dc is not None:
            p = point.power.real
        elif (droop := control.frequency_watt) and droop.enabled:
            p = rating * droop.curve(p / rating, point.cycles.frequency, self.first.grid.frequency)
        if control.volt_var and control.volt_var.enabled:
            q += rating * control.volt_var.curve(voltage / nominal_peak(self.first))
        if control.power_factor:
            sign = 1 if control.excitation == "over" else -1
            q += sign * abs(p) * math.tan(math.acos(control.power_factor))
        changes = {"p": p} if wanted.i_d is None else {"i_d": p / per_ampere}
        changes |= {"q": q} if wanted.i_q is None else {"i_q": -q / per_ampere}
        return wanted.model_copy(update=changes)

    @property
    def disturbance(self) -> float:
        """How far the grid's own voltage is from nominal, in dead bands; 0 without ride-through."""
        ride, point = self.control.ride_through, self.point
        if not (ride and ride.enabled and "i_ref_alpha" in point.cycles.rows):
            return 0.0
        z, peak = grid_impedance(self.now, self.first), nominal_peak(self.first)
        positive, negative = (
            abs(point.phasor("v_pcc", k) - z * point.phasor("i_grid", k)) / peak for k in (0, 1)
        )
        return max(abs(positive - 1), negative) / ride.dead_band if ride.dead_band else math.inf

    def fault_currents(self) -> tuple[complex, complex, float]:
        """Return the positive sequence asked for and obtained, in dq, and the negative one's size.

        Below the current limit, the reactive current asked for follows from k and the measured
        voltages. The rest is the controller's own reference, which has the limit in it.
        """
        control, cycles, fault = self.control, self.point.cycles, self.fault
        rows, omega, peak = cycles.rows, math.tau * cycles.frequency, nominal_peak(self.first)
        backwards = np.exp(-1j * omega * rows.t)
        # Rows between the samples hold the reference.
        held = np.exp(0.5j * omega * max(self.now.controller.sample_time - rows.step, 0.0))
        reference = rows["i_ref_alpha"] + 1j * rows["i_ref_beta"]
        positive, negative = (held * np.mean(x * backwards) for x in (reference, reference.conj()))
        voltage = np.mean(rows.space_vector("v_pcc") * backwards)
        axis = voltage if abs(voltage) > 0.01 * peak else 1j * positive
        axis = np.exp(-1j * np.angle(axis))
        wanted, obtained = positive * axis, np.mean(rows.space_vector("i_grid") * backwards) * axis

        rated = (self.first.converter.rated_power or math.nan) / (1.5 * peak)
        # The lowest default limit of any controller.
        is_free = phase_peaks(positive, negative).max() < 0.97 * (
            control.current_limit or 1.2 * rated
        )
        is_plain = not (control.volt_var or control.power_factor)
        if fault and is_free and is_plain and control.ride_through:
            usual, named = abs(fault.values.v_positive[fault.before]), self.now.reference
            before = -named.q / (1.5 * usual) if named.i_q is None else named.i_q
            added = control.ride_through.k * rated * (abs(voltage) - usual) / peak
            wanted = complex(wanted.real, before + added)
        return complex(wanted), complex(obtained), float(abs(negative))
