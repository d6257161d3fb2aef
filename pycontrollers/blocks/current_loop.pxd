# What the linear controllers share: the follower, and the grid voltage that they feed forward.

from pycontrollers.blocks.common cimport Common
from pycontrollers.blocks.feedforward cimport Feedforward, feedforward_of, feedforward_voltage
from pycontrollers.blocks.follower cimport Follower, follower_configure


ctypedef struct LoopSettings:
    Common common
    double proportional_gain
    double voltage_feedforward
    double measured_share


ctypedef struct CurrentLoop:
    Follower follower
    Feedforward feedforward


cdef inline Common* loop_configure(CurrentLoop* loop, LoopSettings* s) noexcept nogil:
    """Configure follower and feedforward, and return the shared settings."""
    follower_configure(&loop.follower, &s.common)
    loop.feedforward = feedforward_of(
        s.voltage_feedforward != 0, s.measured_share, &loop.follower.pll
    )
    return &s.common


cdef inline double complex loop_feedforward(CurrentLoop* loop) noexcept nogil:
    """The voltage to add to the loop's output, in alpha-beta."""
    return feedforward_voltage(loop.feedforward, &loop.follower.pll)
