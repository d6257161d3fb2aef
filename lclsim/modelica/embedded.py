"""What runs inside a Modelica simulation for a user's plain class. Binaries import it by name."""

import ctypes
import json
import sys
from typing import Any

from lclsim.errors import InputError
from lclsim.export import relay
from pycontrollers.errors import SetupError

__all__ = ["attach"]

_relays: dict[int, Any] = {}  # keeps them alive


def attach(recipe_text: str, settings_address: int, relay_address: int) -> None:
    """Make the user's object, and store the address of a C function that steps it."""
    recipe = json.loads(recipe_text)
    settings, names = recipe["settings"], recipe["parameters"]
    numbers = ctypes.cast(settings_address, ctypes.POINTER(ctypes.c_double))
    sample_time, delay, *values = numbers[: 2 + len(names)]
    for name, value in zip(names, values, strict=True):
        settings[name] = relay.as_written(value, settings[name])
    try:
        control = relay.control_from(recipe, sample_time, delay)
    except (SetupError, InputError, OSError) as error:
        print(error, file=sys.stderr, flush=True)
        return

    def take_sample(measured: Any, wanted: Any, command: Any, probes: Any) -> int:
        try:
            answer = relay.step_on(recipe, control, relay.sample_numbers(recipe, measured, wanted))
        except SetupError as error:
            print(error, file=sys.stderr, flush=True)
            return 1
        finally:
            sys.stdout.flush()  # this Python is never shut down, which would do it
        relay.write_answer(answer, command, probes)
        return 0

    _relays[relay_address] = function = relay.RELAY(take_sample)
    address = ctypes.cast(function, ctypes.c_void_p).value
    ctypes.c_void_p.from_address(relay_address).value = address
