"""The `events` section: values that step or ramp during a run."""

from typing import Any

from pydantic import Field

from pycontrollers.quantities import Section, Time

__all__ = ["Event"]


class Event(Section):
    """A change of scenario values at an instant, which need not be a sample."""

    at: Time = Field(ge=0, description="When the change begins")
    set: dict[str, Any] = Field(min_length=1, description="Dotted keys and their new values")
    ramp: Time = Field(
        0.0, ge=0, description="Time over which the values move linearly; 0 for a step"
    )
