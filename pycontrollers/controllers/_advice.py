"""Rules of thumb that tell before a run where a controller's defaults will not do."""

import math

from pycontrollers.controllers._nominal import Nominal
from pycontrollers.units import at_least, at_most, format_period, format_quantity

USUAL_DC_BANDWIDTH = 6.0
"""In Hz, as in follower.pxd."""


def is_full_lcl(plant: Nominal) -> bool:
    """Whether the filter rather than the grid sets the resonance, as the kernels judge it."""
    return plant.C > 0 and plant.L2 >= 0.02 * plant.L1


def likely_resonance(plant: Nominal) -> float:
    """The resonance in Hz, taking a grid inductance of L1 / 3 where L2 is negligible."""
    if is_full_lcl(plant):
        return plant.resonance_frequency
    return 2 / math.tau / math.sqrt(plant.L1) / math.sqrt(plant.C)


def rounded(value: float, unit: str) -> str:
    """A quantity to two digits, for advice."""
    return format_quantity(float(f"{value:.2g}"), unit)


def sample_faster(longest: float, carrier: float | None = None) -> str:
    """The remedy for too long a sample time, with one that keeps step with any given carrier."""
    if carrier is None:
        return f"sample faster: every {at_most(longest, 's')} or less"
    locked = 1 / (carrier * math.ceil(1 / (carrier * longest) + 1e-9))
    return f'sample faster, as with "{format_period(locked)}" and pwm_update: every_sample'


def usual_time(longest: float) -> float:
    """The longest of the sample times that people choose, up to `longest`."""
    decade = math.floor(math.log10(longest))
    times = (float(f"{digits}e{decade}") for digits in (0.8, 1, 1.25, 2, 2.5, 4, 5, 8))
    return max(time for time in times if time <= longest)


def longest_switch_state(plant: Nominal, largest_angle: float) -> float:
    """The sample time beyond which one switch state moves the grid current too far.

    Without a rated power to compare the ripple with, the resonance may turn by `largest_angle`
    in a sample.
    """
    omega = math.tau * likely_resonance(plant)
    if not plant.rated_power:
        return largest_angle / omega
    # A held voltage reaches the grid current through three integrations.
    grid_side = plant.L2 if is_full_lcl(plant) else plant.L1 / 3
    cubed = 0.045 * rated_current(plant) * plant.L1 * plant.C * grid_side / plant.dc_voltage
    return min(math.cbrt(cubed), 0.7 / omega)


def rated_current(plant: Nominal) -> float:
    """Peak value; infinite without a rated power."""
    return math.sqrt(2 / 3) * (plant.rated_power or math.inf) / plant.grid_voltage


def coarse_switching(plant: Nominal, sample_time: float, longest: float) -> list[str]:
    """Warn if a finite-set controller holds its switch states for longer than it may."""
    if sample_time <= longest:
        return []
    return [
        f"controller.sample_time: holding a switch state for {rounded(sample_time, 's')} is coarse "
        f"for this filter, which resonates near {rounded(likely_resonance(plant), 'Hz')}; expect "
        f"distortion, an error in power or an oscillation, or {sample_faster(longest)}"
    ]


def unknown_grid_inductance(plant: Nominal, actual: float | None) -> list[str]:
    """Warn a controller of the capacitor voltage if too stiff a grid may be all behind it."""
    if is_full_lcl(plant) or (actual is not None and actual >= plant.L1 / 4):
        return []
    return [
        "controller.proportional_gain: the filter has next to no L2, so the default assumes a grid "
        f"inductance of {at_least(plant.L1 / 4, 'H')} or more and may be unstable on a stiffer "
        "grid; give the grid's inductance as controller.model.L2, or set the gain"
    ]


def too_few_samples(
    resonance: float, sample_time: float, fewest: int, carrier: float | None = None
) -> list[str]:
    """Warn if a period of the resonance, given in Hz, gets fewer samples than `fewest`."""
    if fewest * resonance * sample_time <= 1:
        return []
    return [
        f"controller.sample_time: this law needs {fewest} samples in a period of the resonance "
        f"near {rounded(resonance, 'Hz')}; expect distortion, an error in power or an "
        f"oscillation, or {sample_faster(1 / (fewest * resonance), carrier)}"
    ]


def small_dc_link(plant: Nominal, bandwidth: float, is_derived: bool) -> list[str]:
    """Warn if the rated power moves the link faster than a DC loop of this many Hz can follow."""
    if not (plant.dc_capacitance and plant.rated_power):
        return []
    pole = plant.rated_power / (plant.dc_capacitance * plant.dc_voltage**2)
    excess = (3 if is_derived else 1.5) * pole / (math.tau * bandwidth)
    if excess <= 1 + 1e-9:
        return []
    cause = (
        f"the rated power empties the link in {rounded(0.5 / pole, 's')}, too fast for a DC loop "
        f"of {rounded(bandwidth, 'Hz')}, which may lose the voltage"
    )
    if not is_derived:
        return [f"controller.dc_bandwidth: {cause}; leave it out to have it derived"]
    return [
        f"converter.dc_link.capacitance: {cause}; use "
        f"{at_least(excess * plant.dc_capacitance, 'F')} or more, or ramp the power"
    ]
