# Brings an island's voltage into step with the grid's, by offsets to a grid-forming controller's
# frequency and voltage, and tells when the breaker may close.

from libc.math cimport M_PI, atan2, fabs

from pycontrollers.blocks.common cimport Common, grid_omega, grid_peak
from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.pll cimport Pll, pll_configure
from pycontrollers.blocks.vectors cimport clamped, length, scaled


ctypedef struct Synchroniser:
    Pll pll                     # on the grid's side of the breaker
    bint is_asked
    int samples_needed
    double smoothing
    double rate
    double fading
    # State
    double complex island       # its voltage in the PLL's frame
    double frequency_offset     # per unit, without the part that closes the angle
    double voltage_offset
    int samples_in_step
    bint has_closed             # it closes once for each request


cdef inline void synchroniser_configure(Synchroniser* y, Common* s, bint is_asked) noexcept nogil:
    cdef double T = s.sample_time, omega = grid_omega(s)
    pll_configure(
        &y.pll, s.pll != 0, T, s.grid_frequency, grid_peak(s), s.pll_bandwidth, s.pll_damping
    )
    y.is_asked = is_asked
    y.samples_needed = <int> (2 / (s.grid_frequency * T))
    y.smoothing = low_pass_gain(0.4 * omega, T)
    y.rate = low_pass_gain(0.1 * omega, T)
    y.fading = low_pass_gain(0.05 * omega, T)


cdef inline double synchroniser_step(Synchroniser* y, double complex terminal, bint is_closed,
                                     double own_slip) noexcept nogil:
    """Returns the per-unit frequency to add to `own_slip`, the law's offset from nominal."""
    cdef double widest_angle = 3 * M_PI / 180, widest_gap = 0.02, widest_slip = 0.002
    cdef double angle_gain = 0.06, fastest = 0.02, live_band = 0.15
    cdef double peak = y.pll.nominal_amplitude
    y.island = y.island + scaled(y.smoothing, terminal * y.pll.frame.conjugate() - y.island)
    y.has_closed = y.is_asked and (y.has_closed or is_closed)
    if y.has_closed or not y.is_asked or fabs(y.pll.amplitude - peak) > live_band * peak:
        y.frequency_offset -= y.fading * y.frequency_offset
        y.voltage_offset -= y.fading * y.voltage_offset
        y.samples_in_step = 0
        return y.frequency_offset
    cdef double angle = atan2(y.island.imag, y.island.real)
    cdef double gap = y.pll.amplitude - length(y.island)
    cdef double slip = y.pll.omega / y.pll.nominal_omega - 1 - own_slip - y.frequency_offset
    y.frequency_offset += y.rate * slip
    if fabs(gap) < 2 * live_band * peak:  # else a black start is still under way
        y.voltage_offset = clamped(y.voltage_offset + y.rate * gap, -0.2 * peak, 0.2 * peak)
    if fabs(angle) < widest_angle and fabs(gap) < widest_gap * peak and fabs(slip) < widest_slip:
        y.samples_in_step = min(y.samples_in_step + 1, y.samples_needed)
    else:
        y.samples_in_step = 0
    return y.frequency_offset - clamped(angle_gain * angle, -fastest, fastest)
