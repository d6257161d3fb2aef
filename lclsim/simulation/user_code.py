"""Loading the class that a scenario names. No other part of a scenario runs Python code."""

import hashlib
import importlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from types import ModuleType
from typing import Any

from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario.schema.own_controller import PythonSettings
from pycontrollers.controllers import Nominal
from pycontrollers.interface import Controller
from pycontrollers.master import ControllerError

__all__ = ["MODULE_PREFIX", "create_controller", "load_class"]

MODULE_PREFIX = "lclsim_user_"


def load_class(name: str) -> type:
    """Return the class ``file.py:Class`` or ``package.module:Class``. A file is read anew."""
    place, _, class_name = name.rpartition(":")
    module = _run_file(Path(place)) if place.lower().endswith(".py") else _import(place)
    classes = {key: value for key, value in vars(module).items() if isinstance(value, type)}
    if class_name not in classes:
        own = [key for key, value in classes.items() if value.__module__ == module.__name__]
        hint = did_you_mean(class_name, classes) or f"it defines {', '.join(own) or 'none'}"
        raise KeyProblem("controller.class", f'{place} has no class "{class_name}"; {hint}')
    return classes[class_name]


def create_controller(section: PythonSettings, believed: Nominal) -> Controller:
    """Return a new object of the user's class.

    The constructor gets the section's `settings`, and `nominal` and `sample_time` if it names them.
    """
    kind = load_class(section.class_name or "")
    signature = inspect.signature(kind)
    offered = {"nominal": believed, "sample_time": section.sample_time}
    arguments: dict[str, Any] = {n: v for n, v in offered.items() if n in signature.parameters}
    own = [name for name in signature.parameters if name not in offered]
    for name, value in section.settings.items():
        try:
            if name in offered:
                raise TypeError
            signature.bind_partial(**{name: value})
        except TypeError:
            hint = did_you_mean(name, own) or f"it takes {', '.join(own) or 'no settings'}"
            message = f"is not an argument of {kind.__name__}; {hint}"
            raise KeyProblem(f"controller.settings.{name}", message) from None
    arguments |= deepcopy(section.settings)
    try:
        signature.bind(**arguments)
    except TypeError as error:
        message = f"{kind.__name__}(): {error}; give it under controller.settings"
        raise KeyProblem("controller.class", message) from None
    try:
        controller: Controller = kind(**arguments)
    except (Exception, SystemExit) as error:
        raise ControllerError.from_exception(error, f"{kind.__name__}() failed") from error
    return controller


def _import(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            message = f'there is no module "{name}"; for a file, write "{name}.py:..."'
            raise KeyProblem("controller.class", message) from None
        raise ControllerError.from_exception(error, f"{name} cannot be imported") from error


def _run_file(path: Path) -> ModuleType:
    # Named after the path, so that a user's `signal.py` does not replace the standard module.
    module = ModuleType(MODULE_PREFIX + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    source = path.read_bytes()
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    with _importing_from(path.parent):
        try:
            # Not through importlib, whose cached byte code misses an edit within the same second.
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            raise ControllerError.from_exception(error, f"{path} cannot be loaded") from error
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let a file import the ones beside it."""
    sys.path.append(str(folder))
    try:
        yield
    finally:
        sys.path.reverse()
        sys.path.remove(str(folder))
        sys.path.reverse()
