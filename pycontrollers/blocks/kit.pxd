# Everything that a kernel may call, so that it needs one import. Each block's own file works too.

from libc.math cimport (
    INFINITY, M_PI, NAN, atan2, cos, exp, fabs, floor, isnan, log, sin, sqrt, tan,
)

from pycontrollers.blocks.algebraic cimport *
from pycontrollers.blocks.bridge cimport *
from pycontrollers.blocks.common cimport *
from pycontrollers.blocks.current_loop cimport *
from pycontrollers.blocks.feedforward cimport *
from pycontrollers.blocks.filters cimport *
from pycontrollers.blocks.follower cimport *
from pycontrollers.blocks.lcl cimport *
from pycontrollers.blocks.matrices cimport *
from pycontrollers.blocks.placement cimport *
from pycontrollers.blocks.pll cimport *
from pycontrollers.blocks.probes cimport *
from pycontrollers.blocks.resonant cimport *
from pycontrollers.blocks.tuning cimport *
from pycontrollers.blocks.vectors cimport *
from pycontrollers.blocks.virtual_resistance cimport *
from pycontrollers.kernel cimport Command, Measurements, References
