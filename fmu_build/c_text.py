"""Numbers and text as C literals."""

import math


def c_number(value: float) -> str:
    """Return a C expression for exactly this double."""
    if math.isnan(value):
        return "NAN"
    text = repr(abs(value)) if math.isfinite(value) else "INFINITY"
    return f"(-{text})" if value < 0 else text


def c_string(text: str) -> str:
    """Return a C string literal in ASCII, whatever the text holds."""
    # The question mark is escaped because two of them start a trigraph.
    escaped = (
        chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
        for byte in text.encode(errors="replace")
    )
    return f'"{"".join(escaped)}"'
