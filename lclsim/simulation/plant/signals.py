"""Finding the signals that the master needs among a plant's variables."""

from collections.abc import Mapping

from lclsim.scenario.schema.links import Link
from lclsim.scenario.schema.plant import SIGNAL_GROUPS
from lclsim.simulation.signal_map import FoundSignals, SignalMap
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.signals import BREAKER, DEFAULT_SIGNALS, HELD, LEGS

__all__ = ["find_signals"]

_MAP = SignalMap("plant.signals", "the plant", SIGNAL_GROUPS, {*LEGS, BREAKER, *HELD})
_REQUIRED = [group for group, members in SIGNAL_GROUPS.items() if members[0] in DEFAULT_SIGNALS]
# The library leaves the name v_load free for the models that extend it.
_LOAD_VOLTAGE = "networkLoadVoltage"


def find_signals(fmu: Fmu, mapped: Mapping[str, str | Link], needs_breaker: bool) -> FoundSignals:
    """Return the required signals, and the breaker and optional ones if the plant has them."""
    has_own = any(name.startswith("v_load") for name in mapped) or any(
        fmu.variables[name].causality == "output"
        for name in ("v_load[1]", "v_load_a")
        if name in fmu.variables
    )
    if f"{_LOAD_VOLTAGE}[1]" in fmu.variables and not has_own:
        mapped = {**mapped, "v_load": _LOAD_VOLTAGE}
    return _MAP.find(fmu, mapped, _REQUIRED + [BREAKER] * needs_breaker)
