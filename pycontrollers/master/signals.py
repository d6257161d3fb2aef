"""The names by which the master knows a plant's signals."""

from collections.abc import Container, Iterable
from dataclasses import replace

from pycontrollers.signals import (
    COMMAND,
    FILTERED,
    MEASUREMENTS,
    RECORDED,
    Signal,
    optional,
    places,
)

__all__ = [
    "BREAKER",
    "DEFAULT_SIGNALS",
    "GATES",
    "HELD",
    "LEGS",
    "OPTIONAL_OUTPUTS",
    "OUTPUTS",
    "REQUIRED_OUTPUTS",
    "channels",
    "feeds",
    "present_outputs",
    "refusal",
    "sensed",
]


def channels(signals: Iterable[Signal]) -> dict[str, str]:
    """Return the master's name for each scalar of some signals, with its name in Modelica."""
    return {role: name for signal in signals for role, name in signal.channels.items()}


_MEASURED = {signal.name: signal for signal in MEASUREMENTS}

# In the order of sensors.pxd.
REQUIRED_OUTPUTS = tuple(_MEASURED[name] for name in ("i_grid", "i_conv", "v_cap", "v_pcc", "v_dc"))
OPTIONAL_OUTPUTS = (*optional(MEASUREMENTS), *RECORDED)
OUTPUTS = tuple(channels(REQUIRED_OUTPUTS))
_OPTIONAL_CHANNELS = tuple(channels(OPTIONAL_OUTPUTS))
_FILTERED = tuple(channels(replace(s, name=s.name + FILTERED) for s in REQUIRED_OUTPUTS))
LEGS = tuple(COMMAND[0].channels)
BREAKER = "breaker_closed"
GATES = "gates_enabled"
DEFAULT_SIGNALS = channels((COMMAND[0], *REQUIRED_OUTPUTS))

HELD = {
    s.drives.name: s.drives.default
    for s in COMMAND
    if s.drives and isinstance(s.drives.default, float)
}
"""A plant's optional inputs, one for each optional command, with their resting values."""


def present_outputs(signals: Container[str]) -> tuple[str, ...]:
    """Return the outputs that the loop reads: the required ones, then the optional in `signals`."""
    return (*OUTPUTS, *(role for role in _OPTIONAL_CHANNELS if role in signals))


def feeds(outputs: tuple[str, ...]) -> list[dict[str, int]]:
    """Return a `Feed` of sensors.pxd for each optional measurement among `outputs`."""
    return [
        {
            "output": outputs.index(first),
            "member": places(MEASUREMENTS)[signal.name],
            "is_vector": signal.kind == "vector",
        }
        for signal in optional(MEASUREMENTS)
        if (first := next(iter(signal.channels))) in outputs
    ]


def sensed(outputs: tuple[str, ...]) -> list[int]:
    """Return the place in `outputs` that each sensor reads, or nothing if none has a filter."""
    found = [outputs.index(role) if role in outputs else i for i, role in enumerate(_FILTERED)]
    return found if max(found) >= len(OUTPUTS) else []


def refusal(which: int) -> str:
    """Say why an optional command cannot be obeyed."""
    command, (role, resting) = optional(COMMAND)[which], list(HELD.items())[which]
    remedy = f"leave {command.name} at {resting:g}, or use a plant with that input"
    if role == GATES:
        remedy = "add `converter.enabled: true` to the scenario, or give your own plant that input"
    return (
        f"the controller commands {command.name} ({command.description}), but the plant has no "
        f"input {role}; {remedy}"
    )
