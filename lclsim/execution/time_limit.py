"""When a worker's run has taken too long."""

from enum import Enum
from time import monotonic

from lclsim.errors import InputError

__all__ = ["Sign", "Watch", "checked_limit"]

# Without a limit of the user's, a run may take any time for as long as it advances.
STALL_SECONDS = 60.0
# For what a fresh process imports in its first run, and for compiling a user's kernel.
_WARM_UP_SECONDS = 5.0
_KERNEL_SECONDS = 120.0


class Sign(Enum):
    """What a worker says about the run that it is at."""

    ADVANCED = "advanced"
    BUILDING = "building"
    BUILT = "built"


def checked_limit(limit: float | None) -> float | None:
    """Return a limit in s, or raise InputError."""
    if limit is not None and not limit > 0:
        raise InputError(f"time_limit: no run ends within {limit:g} s; give one such as 60 s")
    return limit


class Watch:
    """The clock of one run, which stands while a plant is built or waited for."""

    def __init__(self, limit: float | None, is_first_run: bool) -> None:
        self._limit = limit
        self._due = monotonic() + (limit or STALL_SECONDS) + _WARM_UP_SECONDS * is_first_run
        self._stopped_at = 0.0
        self._builds = 0

    def note(self, message: Sign | str) -> None:
        """Take a worker's sign, or its sentence about something that it compiles."""
        if message is Sign.BUILDING:
            self._stopped_at = self._stopped_at if self._builds else monotonic()
            self._builds += 1
        elif message is Sign.BUILT:
            self._builds -= 1
            self._due += 0.0 if self._builds else monotonic() - self._stopped_at
        elif message is Sign.ADVANCED:
            self._due = self._due if self._limit else monotonic() + STALL_SECONDS
        elif not self._builds:
            self._due += _KERNEL_SECONDS

    def why_overdue(self) -> str | None:
        """Return the cause for a row, once the time is up."""
        if self._builds or monotonic() < self._due:
            return None
        if self._limit:
            return (
                f"stopped at the time limit of {self._limit:g} s; look for an endless loop, or "
                "raise --time-limit"
            )
        return (
            f"stopped after {STALL_SECONDS:g} s without advancing; look for an endless loop, or "
            "allow more with --time-limit"
        )
