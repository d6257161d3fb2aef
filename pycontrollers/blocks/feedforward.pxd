# The grid voltage that a current controller adds to its output.

from pycontrollers.blocks.pll cimport Pll
from pycontrollers.blocks.vectors cimport scaled


ctypedef struct Feedforward:
    double measured             # factor on the PCC voltage
    double nominal              # volts along the PLL's frame


cdef inline Feedforward feedforward_of(bint enabled, double measured_share,
                                       Pll* pll) noexcept nogil:
    """All of the measured voltage rejects distortion best, but destabilises weak grids."""
    return Feedforward(
        enabled * measured_share, enabled * (1 - measured_share) * pll.nominal_amplitude
    )


cdef inline double complex feedforward_voltage(Feedforward f, Pll* pll) noexcept nogil:
    """In alpha-beta, for the sample that the PLL was last given."""
    return scaled(f.measured, pll.last_voltage) + scaled(f.nominal, pll.frame)
