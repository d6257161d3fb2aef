# Fault ride-through: when a fault begins and ends, the current that supports the voltage, and
# how the current limit is shared. Voltages are per unit, and currents in amperes.

from libc.math cimport INFINITY, M_PI, fabs

from pycontrollers.blocks.common cimport Common, given
from pycontrollers.blocks.filters cimport low_pass_gain
from pycontrollers.blocks.pll cimport Pll
from pycontrollers.blocks.sequences cimport (
    SequencePair, sequences_added, slight_turn, worst_phase_room,
)
from pycontrollers.blocks.vectors cimport clamped, length, limited, scaled, times_j, vector


ctypedef struct RideThrough:
    bint enabled
    int priority                # 0 reactive, 1 active, 2 proportional
    double positive_gain        # amperes per unit of voltage
    double negative_gain
    double dead_band
    double release              # the change of voltage below which the support ends
    double recovery_step        # amperes per sample
    double fault_step           # the same while the voltage is outside the dead band
    double per_ampere           # 1 / rated current
    double settling             # gain of a low-pass over half a cycle
    double fading               # of one as slow as the PLL, and of two cycles at least
    double smoothing            # of one on the support; a kernel may lower it from 1
    # State
    bint in_fault
    bint recovering             # from a fault's start until the active current is back
    bint is_outside             # of the dead band
    bint is_doubtful            # the converter may have caused this fault itself
    bint is_on_trial            # a doubtful one was ended, to see whether it returns
    double usual_offset         # the pre-fault values: |v+| - 1,
    double complex usual_negative   # v-,
    double usual_slip           # and the angular frequency less the nominal one
    double slip                 # the same of the present,
    double marked_slip          # and at the last mark
    double marked_advance
    double marked_level
    double since_mark           # in nominal cycles
    double level                # |v+|, low-passed
    double unrest               # the larger change of the two sequences, low-passed
    double calm_time            # of this fault within the dead band
    double youth                # falls from 1 after the start
    double complex last_wanted
    double complex own_change   # of the references, high-passed and per unit
    SequencePair support        # the current that is added
    double advance              # of the PLL's angle in this fault
    double ceiling              # of the active current


cdef inline void ride_configure(RideThrough* r, Common* s, double rated) noexcept nogil:
    """`rated` is the peak of the rated current."""
    cdef double k_negative = given(s.ride_through_k_negative, s.ride_through_k)
    r.enabled = s.ride_through_enabled != 0 and rated > 0
    if not r.enabled:
        r.in_fault = r.recovering = False
        r.youth = 1
        return
    r.priority = <int> s.ride_through_priority
    r.positive_gain, r.negative_gain = s.ride_through_k * rated, k_negative * rated
    r.dead_band = s.ride_through_dead_band
    # The support itself shrinks a change by 1 + k X, which must not end it up to X = 1.
    r.release = r.dead_band / (1 + max(s.ride_through_k, k_negative, 1.0))
    r.per_ampere = 1 / rated
    r.recovery_step = s.ride_through_recovery_rate * rated * s.sample_time
    r.fault_step = max(r.recovery_step, 0.1 * rated * s.sample_time * s.grid_frequency)
    r.settling = low_pass_gain(2 * s.grid_frequency, s.sample_time)
    r.smoothing = 1
    r.fading = low_pass_gain(min(0.5 * s.grid_frequency, 2.5 * s.pll_bandwidth), s.sample_time)


cdef inline void ride_rest(RideThrough* r) noexcept nogil:
    """A bridge that resumes within a fault, or in the recovery, starts from no active current."""
    r.ceiling = 0
    r.youth = 1


cdef inline double ride_stirring(RideThrough* r, double complex wanted) noexcept nogil:
    """From 0 to 1: how far the start or the converter's own references are moving the voltage."""
    cdef double kept = 1 - r.fading
    r.youth = kept * r.youth if r.youth > 1e-6 else 0
    r.own_change = scaled(kept, r.own_change) if length(r.own_change) > 1e-9 else vector(0, 0)
    if not r.recovering:
        r.own_change = r.own_change + scaled(r.per_ampere, wanted - r.last_wanted)
    r.last_wanted = wanted
    return min(max(r.youth, length(r.own_change)), 1.0)


cdef inline void ride_watch(RideThrough* r, Pll* pll, SequencePair v, double complex wanted,
                            double active) noexcept nogil:
    """Begin or end a fault, and between faults follow the pre-fault values.

    `wanted` is the current that the references name at nominal voltage, and `active` the active
    current of the last sample.
    """
    cdef double longest_calm = 5.0, memory = 0.1    # in seconds
    cdef double stirring = ride_stirring(r, wanted)
    cdef double offset = length(v.positive) - 1
    cdef double change = max(fabs(offset - r.usual_offset), length(v.negative - r.usual_negative))
    # A weak grid's usual voltage may lie somewhat outside the band around the nominal one.
    cdef double abnormality = max(fabs(offset), length(v.negative)) * (1 / 1.5)
    # On a weak grid a step of the references moves the voltage too, and is no fault.
    cdef double leeway = 0.3 * stirring
    r.is_outside = max(change, abnormality) > r.dead_band + (0 if r.in_fault else leeway)
    r.unrest += r.settling * (change - r.unrest)
    if r.is_outside:
        if not r.recovering:
            r.ceiling, r.advance = fabs(active), 0
        if not r.in_fault:
            r.support.positive = r.support.negative = 0
            r.is_doubtful = stirring > 0.1 and not r.is_on_trial
            if change < 0.02:  # it crept away, and the pre-fault values went with it
                r.usual_offset, r.usual_negative = 0, vector(0, 0)
        r.in_fault = r.recovering = True
        r.unrest, r.calm_time = max(r.unrest, r.dead_band), 0
    elif r.in_fault:
        r.calm_time = min(r.calm_time + pll.sample_time, longest_calm)
        # Nor does it end while the voltage might leave the band without it.
        r.in_fault = r.unrest > r.release or (
            abnormality + (1 / 1.5) * r.positive_gain * r.per_ampere * r.unrest > r.dead_band
        )
        if r.is_doubtful and r.calm_time * r.fading > pll.sample_time:
            r.in_fault, r.is_on_trial, r.youth = False, True, 0.5
    r.is_on_trial = r.is_on_trial and r.youth > 0.01
    if r.in_fault and r.calm_time < longest_calm:
        return

    # The steps are clipped, so that the moments before a fault is noticed leave no trace.
    cdef double gain = min(pll.sample_time / memory + 8 * stirring * r.fading, 0.5)
    cdef double clip = 0.01 + leeway
    if abnormality > r.dead_band:
        offset, v.negative = 0, vector(0, 0)
    r.usual_offset += gain * clamped(offset - r.usual_offset, -clip, clip)
    r.usual_negative = r.usual_negative + scaled(gain, limited(v.negative - r.usual_negative, clip))


cdef inline void ride_follow_slip(RideThrough* r, Pll* pll) noexcept nogil:
    """Keep the frequency of one to two cycles ago: a sag moves the PLL before it is noticed."""
    cdef double slew = 0.1 * pll.nominal_omega * pll.sample_time    # faster than any grid
    r.slip += clamped(r.settling * (pll.omega - pll.nominal_omega - r.slip), -slew, slew)
    if r.since_mark >= 1:
        r.usual_slip, r.marked_slip, r.since_mark = r.marked_slip, r.slip, 0


cdef inline void ride_forget_drift(RideThrough* r) noexcept nogil:
    """Take off the advance what a grid of another frequency than the kept one adds to it.

    An angle that the converter's own current moves takes the voltage's size with it. The exception
    is a grid without voltage, but there an active current would move the angle fast.
    """
    cdef double step = 5 * M_PI / 180, steady = 0.005, fewest_cycles = 4, least_active = 0.1
    if fabs(r.level - r.marked_level) < steady:
        if fabs(r.advance - r.marked_advance) < step:
            return
        if r.since_mark > fewest_cycles and (
            min(fabs(r.last_wanted.real), r.ceiling) * r.per_ampere > least_active
        ):
            r.advance = r.marked_advance
    r.marked_advance, r.marked_level, r.since_mark = r.advance, r.level, 0


cdef inline void ride_steady_pll(RideThrough* r, Pll* pll, double voltage) noexcept nogil:
    """Keep the PLL from chasing the voltage that the converter's own current makes in a sag."""
    cdef double sag = 0.85, deep_sag = 0.6, no_voltage = 0.1
    cdef double reach = M_PI / 3
    cdef double moved = (pll.next_frame * (pll.frame * pll.turn).conjugate()).imag
    moved -= r.usual_slip * pll.sample_time
    r.since_mark += pll.nominal_omega * pll.sample_time * (0.5 / M_PI)
    r.level += r.fading * (voltage - r.level)
    if not (r.in_fault and voltage < sag):
        ride_follow_slip(r, pll)
        r.advance = (1 - r.fading) * (r.advance + moved) if r.recovering else 0
        return
    r.slip = r.marked_slip = r.usual_slip
    pll.omega = pll.nominal_omega + r.usual_slip
    cdef double trust = clamped(voltage / no_voltage - 1, 0, 1)
    cdef double advance = clamped(r.advance + trust * moved, -reach, reach)
    if voltage < deep_sag:
        pll.next_frame = pll.next_frame * slight_turn(advance - r.advance - moved)
    r.advance = advance
    ride_forget_drift(r)


cdef inline SequencePair ride_support(RideThrough* r, SequencePair v) noexcept nogil:
    """k times the whole change of each sequence. Call it once per sample."""
    cdef SequencePair aim = SequencePair(
        vector(0, r.positive_gain * (length(v.positive) - 1 - r.usual_offset)),
        scaled(-r.negative_gain, times_j(v.negative - r.usual_negative)),
    )
    r.support = sequences_added(r.support, r.smoothing, sequences_added(aim, -1, r.support))
    return r.support


cdef inline double ride_active(RideThrough* r, double wanted, double room) noexcept nogil:
    """The size of the active current: it gives way at once, and returns at the set rate."""
    # An angle that runs away shows more active current than the sagged grid can take.
    cdef double first = 25 * M_PI / 180, last = 55 * M_PI / 180
    cdef double ahead = r.advance if wanted > 0 else -r.advance
    cdef double size = min(fabs(wanted), room)
    cdef double share = clamped((last - ahead) / (last - first), 0, 1)
    r.ceiling += r.fault_step if r.is_outside else r.recovery_step
    r.ceiling = min(r.ceiling, room if share == 1 else share * size)
    r.recovering = r.in_fault or r.ceiling < size
    return min(size, r.ceiling)


cdef inline SequencePair ride_share(RideThrough* r, double* active, SequencePair per_active,
                                    SequencePair reactive, double limit) noexcept nogil:
    """The sum of both currents with its worst phase within the limit. Updates `active`."""
    cdef SequencePair none = SequencePair(vector(0, 0), vector(0, 0))
    cdef double sign = -1 if active[0] < 0 else 1
    cdef SequencePair forward = sequences_added(none, sign, per_active)
    cdef SequencePair taken = none
    cdef double size = fabs(active[0])
    cdef double share = 1
    cdef double room = INFINITY
    if not r.in_fault or r.priority == 2:
        share = min(worst_phase_room(none, sequences_added(reactive, size, forward), limit), 1.0)
        room = share * size if share < 1 else limit
    else:
        if r.priority == 0:
            share = min(worst_phase_room(none, reactive, limit), 1.0)
            taken = sequences_added(none, share, reactive)
        room = worst_phase_room(taken, forward, limit)
    size = ride_active(r, active[0], room) if r.recovering else min(size, room)
    active[0] = sign * size
    taken = sequences_added(none, size, forward)
    if r.in_fault and r.priority != 0 or r.recovering and not r.in_fault:
        share = min(worst_phase_room(taken, reactive, limit), 1.0)
    return sequences_added(taken, share, reactive)
