"""Finding the signals that the master needs among a plant's variables."""

from collections.abc import Mapping
from functools import lru_cache

from lclsim.scenario.schema.links import Link
from lclsim.scenario.schema.plant import SIGNAL_GROUPS
from lclsim.simulation.signal_map import FoundSignals, SignalMap
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.signals import BREAKER, DEFAULT_SIGNALS, HELD, LEGS

__all__ = ["find_signals"]

_MAP = SignalMap("plant.signals", "the plant", SIGNAL_GROUPS, {*LEGS, BREAKER, *HELD})
_REQUIRED = [group for group, members in SIGNAL_GROUPS.items() if members[0] in DEFAULT_SIGNALS]
# The library's optional outputs have a prefix, so that models which extend it can use any name.
_PREFIX = "plant_"


def find_signals(fmu: Fmu, mapped: Mapping[str, str | Link], needs_breaker: bool) -> FoundSignals:
    """Return the required signals, and the breaker and optional ones if the plant has them."""
    names, conversions = _found(fmu, tuple(mapped.items()), needs_breaker)
    return FoundSignals(dict(names), dict(conversions))


@lru_cache(maxsize=8)  # an FMU that has changed is another object
def _found(
    fmu: Fmu, links: tuple[tuple[str, str | Link], ...], needs_breaker: bool
) -> FoundSignals:
    mapped = dict(links)
    outputs = {name for name, variable in fmu.variables.items() if variable.causality == "output"}
    arrays = {name.partition("[")[0] for name in outputs}
    in_library = {
        group: _PREFIX + group
        for group, members in SIGNAL_GROUPS.items()
        if _PREFIX + group in arrays and {group, *members}.isdisjoint({*mapped, *arrays})
    }
    return _MAP.find(fmu, {**mapped, **in_library}, _REQUIRED + [BREAKER] * needs_breaker)
