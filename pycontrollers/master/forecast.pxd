# A forecast of the converter's currents, from what the search for peaks has learnt of them.
#
# Dead time needs only the sign of a current at each edge, and most edges are far from a zero
# crossing. A wrong sign would change the run, so the margin is wide.

from libc.math cimport fabs

from pycontrollers.master.crests cimport Crests, larger, largest, must_read
from pycontrollers.master.loop cimport Forecast, Loop, pause_forecast
from pycontrollers.master.sensors cimport V_DC


cdef inline void make_forecast(Crests* c, Loop* loop) noexcept nogil:
    # Two samples and all phases count, since a ringing's drift_change passes through zero.
    cdef double unrest = largest(c.drift_change)
    cdef Forecast* forecast = &loop.forecast
    cdef int i
    if loop.blocked:
        pause_forecast(loop)
    # `unrest` is the last forecast's error. Past its bound, nothing more is predicted in this run.
    if forecast.is_valid and unrest * c.rate > forecast.spread:
        c.ripple.gain, c.is_calm = 0, False
    forecast.is_valid = not (forecast.pause or must_read(c))
    forecast.pause -= forecast.pause > 0
    forecast.per_flux = c.ripple.gain * loop.outputs[<int>V_DC]
    forecast.spread = ((c.ripple.surprise + 3 * larger(unrest, forecast.unrest)) * c.rate
                       + c.ripple.doubt * fabs(forecast.per_flux))
    for i in range(3):
        forecast.slope[i] = c.drift[i] * c.rate
    forecast.unrest = unrest
