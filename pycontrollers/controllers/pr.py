"""Settings of the proportional-resonant current controller."""

from itertools import zip_longest
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from pycontrollers.controllers._base import with_default
from pycontrollers.controllers._linear import DampedLoop, ResonantLoop
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._parameters import KernelParameter
from pycontrollers.controllers._support import NegativeSequence
from pycontrollers.errors import SetupError
from pycontrollers.quantities import Frequency

_PLACES = tuple(f"harmonic_{place}" for place in range(1, 9))


class Pr(ResonantLoop, DampedLoop):
    """Proportional-resonant current control with damping and optional harmonic resonators."""

    modulated: ClassVar[bool] = True
    filter_kinds: ClassVar[tuple[str, ...]] = DampedLoop.filter_kinds
    fixed_in_a_run: ClassVar[frozenset[str]] = DampedLoop.fixed_in_a_run | {"harmonics"}
    negative_sequence: ClassVar[NegativeSequence] = "tracked"
    main_settings: ClassVar[tuple[str, ...]] = (
        "proportional_gain",
        "damping_gain",
        "measured_share",
        "harmonics",
    )

    type: Literal["pr"] = with_default("type", "pr")
    harmonics: tuple[Annotated[int, Field(ge=2, le=50)], ...] = Field(
        (), max_length=len(_PLACES), description="Orders that get a resonator, such as [5, 7]"
    )
    harmonic_bandwidth: Frequency = Field(
        3.0, ge=0, description="Rate at which a resonator removes its harmonic on a stiff grid"
    )

    @field_validator("harmonics")
    @classmethod
    def _each_once(cls, orders: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(orders)) < len(orders):
            raise ValueError("an order is listed twice; one resonator covers both sequences")
        return orders

    def check(self, nominal: Nominal) -> None:
        super().check(nominal)
        highest = max(self.harmonics, default=0)
        if highest * nominal.grid_frequency * self.sample_time >= 0.5:
            raise SetupError(
                f"controller.harmonics: order {highest} is above half the sample rate; "
                "remove it or shorten controller.sample_time"
            )

    def kernel_values(self, nominal: Nominal) -> dict[str, Any]:
        orders: dict[Any, Any] = dict(zip_longest(_PLACES, self.harmonics, fillvalue=0))
        return super().kernel_values(nominal) | orders

    def describe(self, name: str, value: float) -> KernelParameter:
        if name in _PLACES:
            return KernelParameter(name, value, "", "Order of a resonator; 0 for none", fixed=True)
        return super().describe(name, value)

    def tuning_choices(self, name: str) -> tuple[Any, ...]:
        return ((), (5, 7), (5, 7, 11, 13)) if name == "harmonics" else ()
