# Holds back the edges that a bridge must not make: those that end too short a pulse, and steps
# between the outer of three levels. Times count from the latest sample.

from libc.math cimport INFINITY, fabs

from pycontrollers.master.carrier cimport earlier


ctypedef struct GateDriver:
    bint active
    bint three_level
    double minimum_pulse
    double dwell            # at the neutral point, on the way from one rail to the other
    double gate[3]
    double before[3]        # each gate until its last edge
    double edge[3]          # when that was


cdef inline void driver_start(GateDriver* driver, bint three_level, double minimum_pulse,
                              double dead_time, double period) noexcept nogil:
    cdef int leg
    driver.active = three_level or minimum_pulse > 0
    driver.three_level, driver.minimum_pulse = three_level, minimum_pulse
    # After the dead time, the inner switch must still get its turn.
    driver.dwell = max(minimum_pulse, dead_time + 0.01 * period)
    for leg in range(3):
        driver.gate[leg] = driver.before[leg] = 0.5 * three_level
        driver.edge[leg] = -INFINITY


cdef inline double driver_follow(GateDriver* driver, const double* wanted,
                                 double now) noexcept nogil:
    # Moves the gates as far as is allowed at `now`, and returns when one can move further.
    cdef double target, due, next_move = INFINITY
    cdef int leg
    for leg in range(3):
        target = wanted[leg]
        if target == driver.gate[leg]:
            continue
        due = driver.edge[leg] + driver.minimum_pulse
        if driver.three_level and fabs(target - driver.gate[leg]) == 1:
            target = 0.5
        elif driver.three_level and fabs(target - driver.before[leg]) == 1:
            due = driver.edge[leg] + driver.dwell
        if due > now:
            next_move = earlier(next_move, due)
            continue
        driver.before[leg], driver.gate[leg], driver.edge[leg] = driver.gate[leg], target, now
        if target != wanted[leg]:
            next_move = earlier(next_move, now + driver.dwell)
    return next_move


cdef inline void driver_next_sample(GateDriver* driver, double sample_time) noexcept nogil:
    cdef int leg
    for leg in range(3):
        driver.edge[leg] -= sample_time
