# A bank of complex resonators that leave a loop's output impedance passive. A resonator R adds
# R H to the impedance 1 / Y, with H = G / Y. Neither L2 nor the grid is in H, and if the gain
# times H is real, the resonator is a parallel LC tank in series with the converter.

from libc.math cimport atan2, exp, fabs

from pycontrollers.blocks.common cimport Common, grid_omega
from pycontrollers.blocks.lcl cimport LclModel
from pycontrollers.blocks.state_feedback cimport (
    LoopRow, Response, filter_discretise, loop_response,
)
from pycontrollers.blocks.vectors cimport length, phasor, scaled, times_j


# The orders that get a resonator; 0 marks a free place.
ctypedef struct Orders:
    double harmonic_1, harmonic_2, harmonic_3, harmonic_4, harmonic_5, harmonic_6
    double harmonic_7, harmonic_8, harmonic_9, harmonic_10, harmonic_11, harmonic_12
    double harmonic_13, harmonic_14, harmonic_15, harmonic_16, harmonic_17, harmonic_18
    double harmonic_19, harmonic_20, harmonic_21, harmonic_22, harmonic_23, harmonic_24
    double harmonic_25, harmonic_26, harmonic_27, harmonic_28, harmonic_29, harmonic_30
    double harmonic_31, harmonic_32, harmonic_33, harmonic_34, harmonic_35, harmonic_36
    double both_sequences_up_to


# A state turns by pole + slip (slope + slip curve) in a sample, at `slip` rad/s off the nominal
# frequency. Unlike a biquad, this form keeps its tuning in single precision.
ctypedef struct Tank:
    double order                # negative for a negative sequence
    double rate                 # at which it removes an error on a stiff grid; 0 if left out
    double leak                 # in 1/s; this and the two above only report the design
    double complex gain
    double complex pole
    double complex slope
    double complex curve
    double complex state


# The first two are the sequences of the fundamental.
ctypedef struct Tanks:
    int count
    Tank each[74]


cdef inline void tanks_add(Tanks* bank, double order, double rate) noexcept nogil:
    bank.each[bank.count].order = order
    bank.each[bank.count].rate = rate
    bank.count += 1


cdef inline void tanks_choose(Tanks* bank, Orders* orders, double fundamental_rate,
                              double harmonic_rate) noexcept nogil:
    """List the resonators. Passivity limits the sum of their rates, so the likeliest get most.

    A balanced load makes the orders 3 n + 1, for any whole n, and mainly the odd ones.
    """
    cdef double unbalance_share = 0.75
    cdef double even_share = 0.25
    cdef double unusual_share = 0.125
    cdef int place, order, sequence
    bank.count = 0
    tanks_add(bank, 1, fundamental_rate)
    tanks_add(bank, -1, unbalance_share * harmonic_rate)
    for place in range(36):
        order = <int> (&orders.harmonic_1)[place]
        if order < 2:
            continue
        for sequence in range(-1, 2, 2):
            if (order - sequence) % 3 == 0:
                tanks_add(bank, sequence * order, harmonic_rate * (1 if order % 2 else even_share))
            elif order % 3 == 0 or order <= orders.both_sequences_up_to:
                tanks_add(bank, sequence * order, harmonic_rate * unusual_share)


# What a resonator meets on the believed filter, and with L1 and C off by 30 % either way
ctypedef struct Surroundings:
    double complex H[5]
    double resistance[5]        # of the loop without resonators
    double dip[5]               # the resonator's phase error costs dip / (2 leak) of that
    double used[5]              # and the skirts of the others cost this


cdef inline void survey(Tanks* bank, Common* s, LoopRow* k, Surroundings* around) noexcept nogil:
    """Fill in H and the resistance, and give each gain the size that its rate asks for."""
    cdef double tolerance = 0.3
    cdef Common varied = s[0]
    cdef LclModel model
    cdef Response found
    cdef int corner, i
    for corner in range(5):
        if corner > 0:
            varied.L1 = s.L1 * (1 + (tolerance if corner > 2 else -tolerance))
            varied.C = s.C * (1 + (tolerance if corner % 2 else -tolerance))
        filter_discretise(&model, &varied)
        for i in range(bank.count):
            found = loop_response(&varied, &model, k, bank.each[i].order * grid_omega(s))
            around[i].H[corner] = found.G / found.Y
            around[i].resistance[corner] = (1 / found.Y).real
            if corner == 0:
                bank.each[i].gain = bank.each[i].rate / length(found.G)


cdef inline bint centre_phase(Tank* tank, Surroundings* around) noexcept nogil:
    """Centre the angles of gain H on zero. False if no useful leak makes up for their spread."""
    cdef double complex z
    cdef double low = 0
    cdef double high = 0
    cdef bint useful = True
    cdef int corner
    for corner in range(5):
        z = around.H[corner] / around.H[0]
        low, high = min(low, atan2(z.imag, z.real)), max(high, atan2(z.imag, z.real))
    tank.gain *= phasor(-atan2(around.H[0].imag, around.H[0].real) - 0.5 * (low + high))
    for corner in range(5):
        z = tank.gain * around.H[corner]
        around.dip[corner] = length(z) - z.real
        useful = useful and around.dip[corner] < tank.rate * around.resistance[corner]
    return useful


cdef inline double passive_scale(Tanks* bank, Common* s, Surroundings* around) noexcept nogil:
    """The factor on all gains with which the skirts use half of the resistance at most."""
    cdef double angle = grid_omega(s) * s.sample_time
    cdef double excess = 1
    cdef double apart
    cdef double complex skirts
    cdef int i, other, corner
    for i in range(1, bank.count):
        if bank.each[i].rate == 0:
            continue
        skirts = 0
        for other in range(bank.count):
            apart = bank.each[i].order - bank.each[other].order
            if apart != 0 and bank.each[other].rate > 0:
                skirts += bank.each[other].gain * s.sample_time / (phasor(apart * angle) - 1)
        for corner in range(5):
            around[i].used[corner] = -(skirts * around[i].H[corner]).real
            excess = max(excess, 2 * around[i].used[corner] / around[i].resistance[corner])
    return 1 / excess


cdef inline double passive_leak(Surroundings* around, double scale, double least) noexcept nogil:
    """The leak with which the resonator's own dip takes half of the remaining resistance."""
    cdef double leak = least
    cdef double remaining
    cdef int corner
    for corner in range(5):
        remaining = around.resistance[corner] - scale * around.used[corner]
        leak = max(leak, around.dip[corner] / remaining)
    return scale * leak


cdef inline void tanks_design(Tanks* bank, Common* s, LoopRow* k) noexcept nogil:
    """Design the chosen resonators for the loop that the feedback k closes."""
    cdef double T = s.sample_time
    cdef double widest_turn = 2     # radians in a sample
    cdef Surroundings around[74]
    cdef Tank* tank
    cdef bint useful
    cdef int i
    survey(bank, s, k, around)
    for i in range(bank.count):
        tank = &bank.each[i]
        useful = centre_phase(tank, &around[i])
        if i > 0 and not (useful and fabs(tank.order) * grid_omega(s) * T < widest_turn):
            tank.rate = 0
    cdef double scale = passive_scale(bank, s, around)
    # The PLL lets low harmonics into the reference, as an admittance of any angle. What leaks
    # must outweigh that, so the slow resonators leak as much as the one against unbalance.
    cdef double least_share = 0.02
    cdef double unbalance_rate = bank.each[1].rate
    cdef double least
    for i in range(bank.count):
        tank = &bank.each[i]
        least = least_share * max(tank.rate, unbalance_rate)
        tank.leak = passive_leak(&around[i], scale, least) if i > 0 and tank.rate > 0 else 0
        tank.pole = 0
        if tank.rate > 0:
            tank.pole = scaled(exp(-tank.leak * T), phasor(tank.order * grid_omega(s) * T))
        tank.rate *= scale
        tank.gain = scaled(scale * T, tank.gain * tank.pole)
        tank.slope = scaled(tank.order * T, times_j(tank.pole))
        tank.curve = scaled(0.5 * tank.order * T, times_j(tank.slope))


cdef inline double complex tank_step(Tank* tank, double complex error, double slip) noexcept nogil:
    """Take in an error, and return the output for the next sample."""
    cdef double complex turn = tank.pole + scaled(slip, tank.slope + scaled(slip, tank.curve))
    tank.state = turn * tank.state + tank.gain * error
    return tank.state
