# The settings that every built-in kernel has, as the first member of its `Settings` struct.

from libc.math cimport M_PI, floor, isnan, pow, sqrt


ctypedef struct Common:
    double sample_time
    double L1                   # the filter as the controller believes it to be
    double R1
    double C                    # 0 in an L filter
    double Rc
    double L2                   # 0 in an LC filter
    double R2
    double grid_voltage         # line-to-line RMS
    double grid_frequency
    double dc_voltage
    double dc_capacitance       # NaN with a stiff DC source
    double rated_power          # NaN if unknown
    double delay                # samples from a measurement to the command that it causes
    double carrier_frequency
    double pll                  # 0 SRF, 1 DSOGI
    double pll_bandwidth
    double pll_damping
    double current_limit
    double dc_bandwidth         # NaN derives it
    double soft_start
    double sine_pwm             # 1 if the modulator adds no zero sequence, and so reaches less
    # Grid support, which controllers/_support.py describes
    double unbalance_aim
    double power_factor_set_point
    double power_factor_excitation
    double ride_through_enabled
    double ride_through_k
    double ride_through_k_negative
    double ride_through_dead_band
    double ride_through_priority
    double ride_through_recovery_rate
    double ride_through_bandwidth
    double volt_var_enabled
    double volt_var_v1
    double volt_var_v2
    double volt_var_v3
    double volt_var_v4
    double volt_var_q1
    double volt_var_q4
    double volt_var_response_time
    double frequency_watt_enabled
    double frequency_watt_dead_band
    double frequency_watt_droop
    double frequency_watt_min_power
    double frequency_watt_max_power
    double frequency_watt_response_time


cdef inline double given(double setting, double derived) noexcept nogil:
    """The setting, or the derived value where it was left open (NaN)."""
    return derived if isnan(setting) else setting


cdef inline double rounded(double value, int decimals) noexcept nogil:
    """A derived factor to a fixed number of decimals, the same on every compiler."""
    cdef double scale = pow(10, decimals)
    return floor(value * scale + 0.5) / scale


cdef inline double grid_omega(Common* s) noexcept nogil:
    """Nominal angular frequency of the grid."""
    return 2 * M_PI * s.grid_frequency


cdef inline double grid_peak(Common* s) noexcept nogil:
    """Nominal peak phase voltage, which is the length of the voltage vector."""
    return sqrt(2.0 / 3.0) * s.grid_voltage


cdef inline double resonance_omega(Common* s) noexcept nogil:
    """Angular resonance frequency of an LCL filter on a stiff grid."""
    return sqrt((s.L1 + s.L2) / (s.L1 * s.L2 * s.C))


cdef inline bint is_full_lcl(Common* s) noexcept nogil:
    """False if C or L2 is missing, or L2 is so small that the unknown grid sets the resonance."""
    cdef double least_share = 0.02
    return s.C > 0 and s.L2 >= least_share * s.L1
