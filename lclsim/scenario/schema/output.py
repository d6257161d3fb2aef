"""The `output` section: which waveforms are kept, and how finely."""

from typing import Any, Literal

from pydantic import Field, field_validator

from pycontrollers.quantities import Section, Time

__all__ = ["Output"]

MOST_ROWS = 1_100_000  # about 190 MB


class Output(Section):
    """The waveforms that a run keeps. Metrics do not depend on this section."""

    step: Time | None = Field(
        None,
        ge=1e-9,
        description="Time between rows. By default one row a sample, or several when files are "
        "written, and fewer in a long run",
    )
    probes: bool | Literal["all"] | tuple[str, ...] = Field(
        False,
        description="Signals from inside the controller to record, as `probe_<name>`: `all`, or "
        "a list such as `[i_d, i_d_ref, frequency]`",
    )

    @field_validator("probes", mode="before")
    @classmethod
    def _all_or_names(cls, given: Any) -> Any:
        if isinstance(given, str) and given != "all":
            given = given.replace(",", " ").split()
        is_list = isinstance(given, list | tuple) and all(isinstance(n, str) for n in given)
        if not (is_list or isinstance(given, bool | str)):
            raise ValueError("expected all, or a list of names such as [i_d, frequency]")
        return given
