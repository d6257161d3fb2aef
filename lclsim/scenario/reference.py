"""The `reference` section: what the controller is asked to deliver."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from lclsim.errors import KeyProblem
from pycontrollers.quantities import Current, Power, ReactivePower, Section, Voltage

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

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

    def problems(self, scenario: "Scenario") -> Iterator[KeyProblem]:
        """Find two set points for one axis, and DC regulation without a DC link."""
        given = {"p": self.p or None, "q": self.q or None}
        given |= {"i_d": self.i_d, "i_q": self.i_q, "v_dc": self.v_dc}
        for axis, names in (("active", ("p", "i_d", "v_dc")), ("reactive", ("q", "i_q"))):
            used = [name for name in names if given[name] is not None]
            if len(used) > 1:
                yield KeyProblem(
                    f"reference.{used[1]}",
                    f"reference.{used[0]} already sets the {axis} current; give only one of them",
                )
        if self.v_dc is not None and scenario.converter.dc_link is None and scenario.plant is None:
            yield KeyProblem(
                "reference.v_dc",
                "a stiff DC source cannot be regulated; add converter.dc_link with a capacitance",
            )
