"""Writing a reader's option so that it works where the user pastes it."""

import re
from collections.abc import Callable

__all__ = ["Spelling", "as_flag", "as_key"]

Spelling = Callable[[str, str], str]


def as_flag(option: str, value: str) -> str:
    """Write an option for ``lclsim analyze``; one without a value is a switch."""
    if option == "time":
        option, value = "column", f"t={value}"
    if value and not re.fullmatch(r"[\w.,=+-]+", value):
        value = f'"{value}"'
    return f"--{option.replace('_', '-')} {value}".strip()


def as_key(option: str, value: str) -> str:
    """Write an option as a key of ``grid.recording`` or of a playback."""
    if option == "time":
        return f"`columns: {{t: {value}}}`"
    if option == "voltage":
        names = [n if re.fullmatch(r"[A-Za-z]\w+", n) else f'"{n}"' for n in value.split(",")]
        return f"`columns: [{', '.join(names)}]`"
    return f"`{option.removeprefix('voltage_')}: {value or 'true'}`"
