"""Settings of the built-in controllers. A module named after its controller's type is enough."""

from importlib import import_module
from pkgutil import iter_modules

from pycontrollers.controllers._base import ControllerSettings, FilterModel
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._parameters import KernelParameter

__all__ = ["BUILT_IN", "ControllerSettings", "FilterModel", "KernelParameter", "Nominal"]


def _settings_class(name: str) -> type[ControllerSettings]:
    module = import_module(f"{__name__}.{name}")
    return next(
        member
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, ControllerSettings)
        and member.model_fields["type"].default == name
    )


BUILT_IN: dict[str, type[ControllerSettings]] = {
    module.name: _settings_class(module.name)
    for module in iter_modules(__path__)
    if not module.name.startswith("_")
}
