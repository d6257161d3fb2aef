# What passes between a controller kernel and whatever runs it: the master, an exported FMU or a
# Modelica block. SI units; amplitude-invariant alpha-beta vectors; currents towards the grid.
# signals.py describes each member. All are doubles, and a struct only grows at its end.

ctypedef struct Measurements:
    double t
    double complex i_conv
    double complex v_cap
    double complex i_grid
    double complex v_pcc
    double v_dc
    double breaker_closed       # 1 or 0
    double v_dc_upper           # half of v_dc each, unless the link is split
    double v_dc_lower
    double complex v_load       # on the converter's side of the breaker
    double i_dc                 # NaN unless the plant gives it
    double enabled              # 1 while the gates run


# NaN marks a form that is not in use. The active axis follows the first of v_dc, i_d, p that is
# a number, and the reactive axis the first of i_q, q.
ctypedef struct References:
    double p
    double q
    double i_d                  # peak grid current along the PCC voltage
    double i_q
    double v_dc
    double v                    # peak phase voltage
    double frequency            # in Hz


ctypedef struct Command:
    double legs[3]              # duty ratios, or leg states 0 and 1 of a finite-set controller
    double breaker              # 1 closes, 0 opens, NaN leaves it; preset to NaN by the caller
    double complex i_reference  # the grid current aimed at, at the instant of the measurements
    double enable               # 1 runs the gates, 0 blocks them, NaN leaves them; preset to NaN


# `controller` is plain data without pointers, zeroed by the caller, so that a copy of its bytes
# is a copy of the controller. `configure` derives gains from the settings and leaves the dynamic
# state alone: it runs before `start` and again whenever a setting changes.
ctypedef void (*Configure)(void* controller, const double* settings) noexcept nogil
ctypedef void (*Start)(void* controller, Measurements* measured) noexcept nogil
ctypedef void (*Step)(void* controller, Measurements* measured, References* wanted,
                      Command* command) noexcept nogil
ctypedef void (*Probe)(void* controller, Measurements* measured, References* wanted,
                       Command* command, double* values) noexcept nogil
