# The kernels' blocks as objects and functions for plain Python. Types are in _wrappers.pyi.

cimport cython
from libc.math cimport M_PI, NAN, atan2

# One by one, or the build does not notice when they change.
cimport pycontrollers.blocks.bridge as bridge
cimport pycontrollers.blocks.filters as filters
cimport pycontrollers.blocks.follower as follower
cimport pycontrollers.blocks.pll as pll
cimport pycontrollers.blocks.vectors as vectors
from pycontrollers.blocks.common cimport Common
from pycontrollers.kernel cimport Command, Measurements, References

from pycontrollers.errors import SetupError


def clarke(double a, double b, double c):
    """The alpha-beta vector of three phase values."""
    return vectors.clarke(a, b, c)


def inverse_clarke(double complex vector):
    """The three phase values of an alpha-beta vector."""
    cdef double phases[3]
    vectors.inverse_clarke(vector, phases)
    return phases[0], phases[1], phases[2]


def park(double complex vector, double angle):
    """An alpha-beta vector in the dq frame whose d axis lies at `angle`."""
    return vector * vectors.phasor(-angle)


def inverse_park(double complex vector, double angle):
    """A dq vector, whose d axis lies at `angle`, in the alpha-beta frame."""
    return vector * vectors.phasor(angle)


def duty_ratios(double complex voltage, double v_dc, *, bint sine_pwm=False):
    """The duty ratios of an alpha-beta voltage, with min-max injection unless `sine_pwm`.

    A voltage that the bridge cannot give is shortened and keeps its angle.
    """
    cdef Command command
    bridge.modulate_as(&command, voltage, v_dc, sine_pwm)
    return command.legs[0], command.legs[1], command.legs[2]


def nearest_state(double complex voltage, double v_dc, previous=(0, 0, 0), double penalty=0):
    """The leg states whose voltage is nearest to an alpha-beta voltage.

    Each leg that differs from `previous` adds `penalty` to the squared distance, and of the two
    zero vectors the one with fewer changes is taken.
    """
    a, b, c = previous
    cdef int before = bool(a) + 2 * bool(b) + 4 * bool(c)
    cdef int state = bridge.nearest_state(voltage, v_dc, before, penalty)
    return state & 1, (state >> 1) & 1, state >> 2


cdef require_positive(dict values):
    for name, value in values.items():
        if not 0 < value < float("inf"):
            raise SetupError(f"{name} must be a positive number, not {value!r}")


cdef Common common_of(nominal, sample_time, dict settings) except *:
    # Imported here, so that the transforms and filters need no settings classes.
    from pycontrollers.user_kernel import shared_settings

    return shared_settings(nominal, sample_time, settings)


@cython.auto_pickle(True)
cdef class LowPass:
    """First-order low-pass filter of a real or complex signal.

    Parameters
    ----------
    bandwidth : float
        Corner frequency in Hz.
    sample_time : float
    initial : float or complex, optional
        The output before the first step.
    """

    cdef double gain
    cdef readonly object value

    def __init__(self, double bandwidth, double sample_time, initial=0.0):
        require_positive({"bandwidth": bandwidth, "sample_time": sample_time})
        self.gain = filters.low_pass_gain(2 * M_PI * bandwidth, sample_time)
        self.value = initial

    def step(self, signal):
        """Take one sample and return the output, which also stays in `value`."""
        self.value = self.value + self.gain * (signal - self.value)
        return self.value


@cython.auto_pickle(True)
cdef class BandPass:
    """Second-order band-pass filter of a real or complex signal, with a gain of one at its centre.

    Times a gain, it is the resonant term of a quasi-PR controller.

    Parameters
    ----------
    frequency, width : float
        The centre, and the distance between the half-power points, in Hz.
    sample_time : float
    """

    cdef filters.BandPass state

    def __init__(self, double frequency, double width, double sample_time):
        require_positive({"frequency": frequency, "width": width, "sample_time": sample_time})
        if frequency * sample_time >= 0.5:
            raise SetupError(f"frequency must be below half the sample rate, not {frequency:g} Hz")
        filters.band_pass_configure(
            &self.state, 2 * M_PI * frequency, 2 * M_PI * width, sample_time
        )

    def step(self, signal):
        """Take one sample and return the output."""
        cdef double complex output = filters.band_pass_step(&self.state, signal)
        if isinstance(signal, complex):
            return output
        return output.real


@cython.auto_pickle(True)
cdef class Notch(BandPass):
    """Removes one frequency from a real or complex signal; parameters as for `BandPass`."""

    def step(self, signal):
        """Take one sample and return the output."""
        return signal - BandPass.step(self, signal)


@cython.auto_pickle(True)
cdef class Tracker:
    """What `Pll` and `GridFollower` report about the voltage of their latest step."""

    cdef follower.Follower state
    cdef bint started

    @property
    def frame(self):
        """exp(j angle): multiply by it to go from dq to alpha-beta, and divide to go back."""
        return self.state.pll.frame

    @property
    def angle(self):
        """Angle of the voltage in rad, from -pi to pi."""
        return atan2(self.state.pll.frame.imag, self.state.pll.frame.real)

    @property
    def frequency(self):
        """Frequency in Hz."""
        return self.state.pll.omega / (2 * M_PI)

    @property
    def amplitude(self):
        """Peak phase voltage, low-passed."""
        return self.state.pll.amplitude


@cython.auto_pickle(True)
cdef class Pll(Tracker):
    """Phase-locked loop, which starts locked to the first voltage that it is given.

    Parameters
    ----------
    nominal : Nominal
    sample_time : float
    kind : {"dsogi", "srf"}, optional
        A DSOGI-PLL follows the positive sequence alone.
    bandwidth, damping : float, optional
        Natural frequency in Hz, and damping ratio.
    """

    def __init__(self, nominal, sample_time, *, kind="dsogi", bandwidth=10.0, damping=0.707):
        settings = {"pll": kind, "pll_bandwidth": bandwidth, "pll_damping": damping}
        cdef Common common = common_of(nominal, sample_time, settings)
        follower.follower_configure(&self.state, &common)

    def step(self, double complex voltage):
        """Take one sample of the alpha-beta voltage and return its angle."""
        if not self.started:
            pll.pll_start(&self.state.pll, voltage)
            self.started = True
        pll.pll_step(&self.state.pll, voltage)
        return self.angle


cdef double number_or_nan(value) except? -1:
    return NAN if value is None else value


@cython.auto_pickle(True)
cdef class GridFollower(Tracker):
    """The built-in controllers' PLL and current reference, with DC-voltage loop and current limit.

    Parameters
    ----------
    nominal : Nominal
    sample_time : float
    **settings
        Any of pll, pll_bandwidth, pll_damping, current_limit, dc_bandwidth and soft_start, and of
        ride_through, unbalance, power_factor, excitation, volt_var and frequency_watt.
    """

    def __init__(self, nominal, sample_time, **settings):
        cdef Common common = common_of(nominal, sample_time, settings)
        follower.follower_configure(&self.state, &common)

    @property
    def negative(self):
        """The negative sequence within the latest reference, in the same dq frame."""
        return self.state.support.negative

    @property
    def in_fault(self):
        """Whether ride-through is supporting the voltage."""
        return self.state.support.ride.in_fault

    def step(self, measured, wanted):
        """Take one sample's measurements and references; return the grid current wanted, in dq."""
        cdef Measurements m
        cdef Command command
        cdef References references
        references.p, references.q = number_or_nan(wanted.p), number_or_nan(wanted.q)
        references.i_d, references.i_q = number_or_nan(wanted.i_d), number_or_nan(wanted.i_q)
        references.v_dc = number_or_nan(wanted.v_dc)
        m.t, m.v_pcc, m.v_dc = measured.t, measured.v_pcc, measured.v_dc
        if not self.started:
            follower.follower_start(&self.state, &m)
            self.started = True
        return follower.follower_step(&self.state, &m, &references, &command)
