"""Which keys of the plant an event may set."""

from typing import TYPE_CHECKING

from lclsim.errors import KeyProblem
from lclsim.scenario.grid import WAVEFORM_KEYS

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["check_change"]

_OPTIONAL_PARTS = ("converter.dc_link", "breaker", "load", "plant")
_CHANGEABLE = (
    "converter.dc_voltage",
    "converter.dc_link",
    "filter",
    "grid",
    "breaker",
    "load",
    "plant.parameters",
)


def check_change(scenario: "Scenario", key: str) -> None:
    """Raise `KeyProblem` if no event may set a key of the plant's sections.

    Whether a user's own plant has a matching parameter is known only once it is built.
    """
    if reason := _obstacle(scenario, key):
        raise KeyProblem(key, f"cannot change during a run: {reason}")


def _within(key: str, *parents: str) -> bool:
    return any(key == parent or key.startswith(parent + ".") for parent in parents)


def _obstacle(scenario: "Scenario", key: str) -> str | None:
    if key in ("filter", "grid", "plant.parameters", *_OPTIONAL_PARTS):
        return "it is a whole section; set its keys one by one"
    for part in _OPTIONAL_PARTS:
        if _within(key, part) and scenario.value(part) is None:
            return f"the scenario has no `{part}` section; add one"
    if not _within(key, *_CHANGEABLE) or _within(key, "grid.recording"):
        return "it is fixed at the start; compare its values with `lclsim sweep`"
    if key == "converter.dc_voltage" and scenario.converter.dc_link is not None:
        return "with a DC link it is only the voltage at the start; set reference.v_dc instead"
    if key == "filter.Rc" and scenario.filter.C == 0:
        return "the filter has no capacitor"
    waveform = (f"grid.{name}" for name in ("voltage", "frequency", *WAVEFORM_KEYS))
    if scenario.grid.recording is not None and _within(key, *waveform):
        return "the source is grid.recording; only the impedance can change"
    return None
