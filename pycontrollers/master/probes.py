"""Which of a controller's internal signals there are, and which of them are asked for."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from pycontrollers.errors import SetupError
from pycontrollers.kernel import Probe

__all__ = ["PROBE_PREFIX", "choose_probes", "declared_probes"]

PROBE_PREFIX = "probe_"
"""Sets a probe apart from the plant's signals, in waveforms, FMUs and Modelica blocks."""

# With the prefix, this is what MATLAB takes as the name of a variable.
_NAME = re.compile(r"[A-Za-z0-9_]{1,57}")


def declared_probes(controller: object) -> tuple[Probe, ...]:
    """Return the probes that a plain Python object names in its attribute ``probes``."""
    declared, owner = getattr(controller, "probes", ()), type(controller).__name__
    units = None
    if isinstance(declared, Mapping):
        units = list(declared.items())
    elif isinstance(declared, Sequence) and not isinstance(declared, str):
        units = [(name, "") for name in declared]
    if units is None or not all(isinstance(text, str) for pair in units for text in pair):
        raise SetupError(
            f"{owner}.probes is {declared!r:.80}; give a list of the names of attributes, or a "
            "mapping from each name to its unit"
        )
    return tuple(Probe(name, unit) for name, unit in dict(units).items())


def choose_probes(offered: Sequence[Probe], asked: bool | Sequence[str]) -> tuple[Probe, ...]:
    """Return the probes with the names `asked`, or all for True."""
    by_name = {probe.name: probe for probe in offered}
    if asked and not offered:
        raise SetupError("the controller has no probes; declare some in it, or ask for none")
    if isinstance(asked, bool):
        asked = list(by_name) * asked
    for name in asked:
        if name not in by_name:
            close = get_close_matches(name.removeprefix(PROBE_PREFIX).lower(), by_name, n=1)
            hint = f'did you mean "{close[0]}"? It' if close else "it"
            raise SetupError(
                f'the controller has no probe "{name}"; {hint} has {", ".join(by_name)}'
            )
        if not _NAME.fullmatch(name):
            raise SetupError(
                f"the probe {name!r} cannot be written to every format; name it with at most 57 "
                "letters from a to z, digits and underscores"
            )
    return tuple(by_name[name] for name in dict.fromkeys(asked))
