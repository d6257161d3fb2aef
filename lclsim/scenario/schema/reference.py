"""The `reference` section: what the controller is asked to deliver."""

from pydantic import Field

from pycontrollers.quantities import Current, Frequency, Power, ReactivePower, Section, Voltage

__all__ = ["Reference"]


class Reference(Section):
    """Set points at the PCC: one of `p`, `i_d` and `v_dc`, and one of `q` and `i_q`."""

    p: Power = Field(0.0, description="Active power; positive is export to the grid.")
    q: ReactivePower = Field(
        0.0, description="Reactive power; positive is delivered, with the current lagging."
    )
    i_d: Current | None = Field(
        None, description="Peak grid current in phase with the PCC voltage, in place of `p`."
    )
    i_q: Current | None = Field(
        None, description="Peak grid current leading the PCC voltage by 90 deg, in place of `q`."
    )
    v_dc: Voltage | None = Field(
        None, gt=0, description="Voltage at which the DC link is held, in place of `p`."
    )
    v: Voltage | None = Field(
        None,
        gt=0,
        description="Voltage to form, line-to-line RMS; by default `grid.voltage` at the start.",
    )
    frequency: Frequency | None = Field(
        None,
        gt=0,
        description="Frequency to form at the power `p`; by default `grid.frequency` at the start.",
    )
