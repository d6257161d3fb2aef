# The two sequences of an unbalanced set: estimating them, and the peak of the worst phase.

from libc.math cimport INFINITY, sqrt

from pycontrollers.blocks.pll cimport Pll
from pycontrollers.blocks.vectors cimport norm2, scaled, vector


# The vector positive frame + negative conj(frame). Both parts stand still in steady state.
ctypedef struct SequencePair:
    double complex positive
    double complex negative


cdef inline SequencePair sequences_added(SequencePair first, double factor,
                                         SequencePair second) noexcept nogil:
    """first + factor second."""
    first.positive = first.positive + scaled(factor, second.positive)
    first.negative = first.negative + scaled(factor, second.negative)
    return first


cdef inline double worst_phase_room(SequencePair taken, SequencePair added,
                                    double limit) noexcept nogil:
    """The largest x for which no phase of taken + x added peaks above the limit.

    Phase n peaks at |positive + conj(negative) exp(j 4 pi n / 3)|, so each gives a quadratic.
    """
    cdef double complex third = vector(-0.5, 0.5 * sqrt(3.0))
    cdef double complex fixed, slope
    cdef double along, spare
    cdef double room = INFINITY
    for _ in range(3):
        fixed = taken.positive + taken.negative.conjugate()
        slope = added.positive + added.negative.conjugate()
        along = (fixed * slope.conjugate()).real
        spare = max(limit * limit - norm2(fixed), 0.0)
        if norm2(slope) > 1e-12:
            room = min(room, (sqrt(along * along + norm2(slope) * spare) - along) / norm2(slope))
        taken.negative = taken.negative * third
        added.negative = added.negative * third
    return room


cdef inline double complex slight_turn(double angle) noexcept nogil:
    """exp(j angle) for a small angle, by Cayley's formula."""
    cdef double square = 0.25 * angle * angle
    return scaled(1 / (1 + square), vector(1 - square, angle))


# Two vectors in alpha-beta that turn opposite ways and share one error. Unlike the PLL's DSOGI,
# it has a bandwidth of its own, and serves either kind of PLL.
ctypedef struct SequenceObserver:
    double gain
    double complex forward
    double complex backward


cdef inline void sequences_start(SequenceObserver* o, Pll* pll) noexcept nogil:
    o.forward = scaled(pll.amplitude, pll.frame)
    o.backward = 0


cdef inline SequencePair sequences_step(SequenceObserver* o, Pll* pll) noexcept nogil:
    """The sequences of the voltage that the PLL was last given, per unit."""
    cdef double complex turn = pll.turn * slight_turn(
        (pll.omega - pll.nominal_omega) * pll.sample_time
    )
    cdef double complex correction = scaled(o.gain, pll.last_voltage - o.forward - o.backward)
    cdef double complex forward = o.forward + correction
    cdef double complex backward = o.backward + correction
    cdef double complex frame = scaled(1 / pll.nominal_amplitude, pll.frame)
    o.forward = forward * turn
    o.backward = backward * turn.conjugate()
    return SequencePair(forward * frame.conjugate(), backward * frame)
