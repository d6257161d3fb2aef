"""The `output` section: how finely the waveforms are kept."""

from pydantic import Field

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
