"""What runs inside a Modelica simulation for a user's plain class. Binaries import it by name."""

import ctypes
import json
import sys
from typing import Any

from lclsim.errors import InputError
from lclsim.scenario.own_controller import PythonSettings
from lclsim.simulation.user_code import create_controller
from pycontrollers.controllers import Nominal
from pycontrollers.errors import SetupError
from pycontrollers.interface import Measurements, References
from pycontrollers.master.control import PythonControl

__all__ = ["attach"]

_DOUBLES = ctypes.POINTER(ctypes.c_double)
_RELAY = ctypes.CFUNCTYPE(ctypes.c_int, _DOUBLES, _DOUBLES, _DOUBLES)
_relays: dict[int, Any] = {}  # keeps them alive


def attach(recipe_text: str, settings_address: int, relay_address: int) -> None:
    """Make the user's object, and store the address of a C function that steps it."""
    recipe = json.loads(recipe_text)
    settings, names = recipe["settings"], recipe["parameters"]
    sample_time, delay, *values = ctypes.cast(settings_address, _DOUBLES)[: 2 + len(names)]
    for name, value in zip(names, values, strict=True):
        settings[name] = type(settings[name])(value) if value.is_integer() else value
    section = PythonSettings.model_construct(
        class_name=recipe["class"], sample_time=sample_time, settings=settings
    )
    try:
        nominal = Nominal(**recipe["nominal"] | {"delay": int(delay)})
        control = PythonControl(create_controller(section, nominal))
    except (SetupError, InputError, OSError) as error:
        print(error, file=sys.stderr, flush=True)
        return

    def take_sample(measured: Any, wanted: Any, command: Any) -> int:
        vectors = (complex(measured[i], measured[i + 1]) for i in (1, 3, 5, 7))
        readings = Measurements._make((measured[0], *vectors, measured[9], measured[10] > 0.5))
        try:
            *fields, i_reference = control.step(readings, References(*wanted[:5]))
        except SetupError as error:
            print(error, file=sys.stderr, flush=True)
            return 1
        finally:
            sys.stdout.flush()  # this Python is never shut down, which would do it
        for place, value in enumerate((*fields, i_reference.real, i_reference.imag)):
            command[place] = value
        return 0

    _relays[relay_address] = relay = _RELAY(take_sample)
    ctypes.c_void_p.from_address(relay_address).value = ctypes.cast(relay, ctypes.c_void_p).value
