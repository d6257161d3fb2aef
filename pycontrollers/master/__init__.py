"""The co-simulation master, for any FMI 2 plant that has a converter's signals."""

from pycontrollers.master.control import Compiled, ControllerError, Playback
from pycontrollers.master.experiment import Change, Experiment, SensorErrors, Table, Timing
from pycontrollers.master.master import Master, Runaway
from pycontrollers.master.modulation import Modulator
from pycontrollers.master.opening import open_plant
from pycontrollers.master.plant import Plant
from pycontrollers.master.recording import Sampling

__all__ = [
    "Change",
    "Compiled",
    "ControllerError",
    "Experiment",
    "Master",
    "Modulator",
    "Plant",
    "Playback",
    "Runaway",
    "Sampling",
    "SensorErrors",
    "Table",
    "Timing",
    "open_plant",
]
