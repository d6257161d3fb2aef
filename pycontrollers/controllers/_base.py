"""The settings that all built-in controllers share."""

import dataclasses
import math
from typing import Any, ClassVar, Literal

from pydantic import Field

from pycontrollers.controllers._advice import coarse_switching, small_dc_link, usual_time
from pycontrollers.controllers._nominal import Nominal
from pycontrollers.controllers._parameters import KernelParameter, as_number, describe
from pycontrollers.controllers._support import (
    SECTIONS,
    SUPPORT_KEYS,
    FrequencyWatt,
    NegativeSequence,
    RideThrough,
    VoltVar,
    member_fields,
    support_values,
)
from pycontrollers.errors import SetupError
from pycontrollers.kernel import Kernel, built_in_kernel
from pycontrollers.quantities import (
    Capacitance,
    Current,
    Frequency,
    Inductance,
    Number,
    Resistance,
    SampleTime,
    Section,
    Time,
)

_NOMINAL_FIELDS = {field.name: field for field in dataclasses.fields(Nominal)}
_FIXED_NOMINALS = ("delay", "carrier_frequency", "levels", "sine_pwm")
_SHORTEST_DERIVED = 2e-7  # a plant that asks for less has a slip in a unit


def with_default(name: str, default: Any, owner: type[Section] | None = None) -> Any:
    """Redeclare a shared setting with another default, keeping its bounds and description."""
    shared = (owner or ControllerSettings).model_fields[name]
    bounds = {
        key: getattr(constraint, key)
        for constraint in shared.metadata
        for key in ("gt", "ge", "lt", "le")
        if hasattr(constraint, key)
    }
    return Field(default, description=shared.description, **bounds)


class FilterModel(Section):
    """Filter values that the controller believes in place of the true ones."""

    L1: Inductance | None = Field(None, gt=0, description="Believed converter-side inductance")
    R1: Resistance | None = Field(None, ge=0, description="Believed resistance of L1")
    C: Capacitance | None = Field(None, ge=0, description="Believed capacitance")
    Rc: Resistance | None = Field(None, ge=0, description="Believed resistance in series with C")
    L2: Inductance | None = Field(None, ge=0, description="Believed grid-side inductance")
    R2: Resistance | None = Field(None, ge=0, description="Believed resistance of L2")


class ControllerSettings(Section):
    """Base of the built-in controllers' settings.

    A subclass fixes `type` to the name of its module and kernel, and adds one field for each
    member of the kernel's `Settings` struct.
    """

    modulated: ClassVar[bool]
    """Whether the commands are duty ratios for a carrier rather than switch states."""
    three_level: ClassVar[bool] = False
    """Whether a finite-set law can use the 27 states of a three-level bridge."""
    filter_kinds: ClassVar[tuple[str, ...]] = ("LCL",)
    """The filters that the control law is defined for."""
    fixed_in_a_run: ClassVar[frozenset[str]] = frozenset({"type", "sample_time", "pll"})
    """The settings that an event may not change."""
    main_settings: ClassVar[tuple[str, ...]] = ()
    """The settings, four at most, that are tuned unless the user names others."""

    negative_sequence: ClassVar[NegativeSequence] = "rough"
    """How well the law follows a reference in the negative sequence."""
    grid_following: ClassVar[bool] = True
    """Whether its current reference is the shared follower's, which has the grid support."""

    type: str = Field(description="The control method")
    sample_time: SampleTime = Field(100e-6, gt=0, description="Time between two samples")
    model: FilterModel = Field(
        default_factory=FilterModel, description="Believed filter values; by default the true ones"
    )
    pll: Literal["srf", "dsogi"] = Field(
        "dsogi", description="PLL on the PCC voltage; dsogi follows the positive sequence alone"
    )
    pll_bandwidth: Frequency = Field(
        10.0, gt=0, description="Natural frequency of the PLL; less on a grid below 45 Hz"
    )
    pll_damping: Number = Field(0.707, gt=0, description="Damping ratio of the PLL")
    current_limit: Current | None = Field(
        None,
        gt=0,
        description="Peak of the grid-current reference; by default 1.5 times the rated current",
    )
    dc_bandwidth: Frequency | None = Field(
        None, gt=0, description="Bandwidth of the DC-voltage loop; derived by default"
    )
    soft_start: Time = Field(0.0, ge=0, description="Time over which the references first rise")
    ride_through: RideThrough | None = Field(
        None, description="Reactive current in sags and swells; off by default"
    )
    unbalance: Literal["ignored", "balanced_current", "constant_p", "constant_q"] = Field(
        "ignored", description="What the negative-sequence current is controlled for"
    )
    power_factor: Number | None = Field(
        None, ge=0.1, le=1, description="Adds the reactive power that gives this power factor"
    )
    excitation: Literal["over", "under"] = Field(
        "over", description="With a power factor: over delivers reactive power, under absorbs it"
    )
    volt_var: VoltVar | None = Field(
        None, description="Adds reactive power by a curve of the voltage; off by default"
    )
    frequency_watt: FrequencyWatt | None = Field(
        None, description="Changes the active power with the frequency; off by default"
    )

    def kernel(self) -> Kernel:
        """The compiled design step and control law."""
        return built_in_kernel(self.type)

    def believed(self, nominal: Nominal) -> Nominal:
        """The nominal values with those of `model` in their place."""
        changes = {name: value for name, value in vars(self.model).items() if value is not None}
        return dataclasses.replace(nominal, **changes) if changes else nominal

    def check(self, nominal: Nominal) -> None:
        """Raise SetupError if the controller cannot run on this plant."""
        kind = self.believed(nominal).filter_kind
        if kind not in self.filter_kinds:
            raise SetupError(
                f"controller.type: {self.type} needs an {' or '.join(self.filter_kinds)} filter, "
                f"not an {kind} filter; choose a controller such as pi, or change the filter"
            )
        if self.sample_time * nominal.grid_frequency > 1 / 8:
            raise SetupError(
                f"controller.sample_time: {self.sample_time:g} s gives fewer than 8 samples per "
                'grid cycle; a number is in seconds, so write a unit, as in "100 us"'
            )
        self.check_support(nominal)

    @property
    def support_in_use(self) -> list[str]:
        """The keys of the grid support that are switched on."""
        used = [key for key in SECTIONS if getattr(getattr(self, key), "enabled", False)]
        used += ["unbalance"] * (self.unbalance != "ignored")
        return used + ["power_factor"] * (self.power_factor is not None)

    def check_support(self, nominal: Nominal) -> None:
        """Raise SetupError if the grid support cannot work as it is set."""
        used = self.support_in_use
        for key in used:
            if not self.grid_following:
                raise SetupError(
                    f"controller.{key}: {self.type} does not follow the grid, and supports it by "
                    "its own law; remove the key"
                )
            if key in SECTIONS and nominal.rated_power is None:
                raise SetupError(
                    f"controller.{key}: its values are shares of the rating, which is unknown; "
                    "give converter.rated_power"
                )
        if "power_factor" in used and "volt_var" in used:
            raise SetupError(
                "controller.power_factor: volt_var sets the reactive power too; use one of the two"
            )

    def warnings(self, nominal: Nominal, grid_inductance: float | None = None) -> list[str]:
        """Reasons to expect poor control of this plant, each with its remedy.

        `grid_inductance` is the true one, if the caller knows it. No gain depends on it.
        """
        return coarse_switching(self.believed(nominal), self.sample_time, self.longest(nominal))

    def longest(self, nominal: Nominal) -> float:
        """The longest time for which a finite-set law may hold a switch state on this plant."""
        return math.inf

    def plant_defaults(self, nominal: Nominal) -> dict[str, float]:
        """Values for the settings that are left out and whose usual default may not suit."""
        fields = type(self).model_fields
        # A DSOGI takes a cycle to settle, so the PLL behind it must be slower than that.
        pll = min(fields["pll_bandwidth"].default, nominal.grid_frequency / 4.5)
        found = {"pll_bandwidth": float(f"{pll:.6g}"), "sample_time": fields["sample_time"].default}
        if self.believed(nominal).filter_kind in self.filter_kinds:
            longest = self.longest(nominal)
            # A default that is only a little too long still works, and gets a warning.
            if _SHORTEST_DERIVED < longest < found["sample_time"] / 1.5:
                found["sample_time"] = usual_time(0.8 * longest)
        return {name: value for name, value in found.items() if name not in self.model_fields_set}

    def dc_warnings(self, nominal: Nominal) -> list[str]:
        """The same for regulating the DC voltage."""
        bandwidth = self.in_effect("dc_bandwidth", nominal)
        return small_dc_link(nominal, bandwidth, self.dc_bandwidth is None) if bandwidth else []

    def kernel_values(self, nominal: Nominal) -> dict[str, Any]:
        """Values by struct member. Extend it for a setting that is not a single number."""
        values = {name: value for name, value in vars(self).items() if name not in SUPPORT_KEYS}
        return vars(self.believed(nominal)) | values | support_values(self)

    def kernel_settings(self, nominal: Nominal) -> dict[str, float]:
        """The kernel's `Settings` struct, in order. NaN leaves a value to the kernel to derive."""
        self.check(nominal)
        values, fields = self.kernel_values(nominal), member_fields(type(self))
        names = self.kernel().setting_names
        return {
            name: value
            if type(value := values[name]) is float
            else as_number(value, fields.get(name))
            for name in names
        }

    def describe(self, name: str, value: float) -> KernelParameter:
        """Describe a struct member. Extend it together with `kernel_values`."""
        if name in _NOMINAL_FIELDS:
            field = _NOMINAL_FIELDS[name]
            optional, fixed = field.default is None, name in _FIXED_NOMINALS
            return KernelParameter(name, value, **field.metadata, optional=optional, fixed=fixed)
        return describe(name, value, member_fields(type(self))[name], name in self.fixed_in_a_run)

    def in_effect(self, name: str, nominal: Nominal) -> Any:
        """A setting's value as given or else as derived; None if the design does not keep it."""
        if (given := getattr(self, name)) is not None:
            return given
        return self._derived_setting(name, self.derived(nominal))

    @staticmethod
    def _derived_setting(name: str, design: dict[str, Any]) -> Any:
        if name == "dc_bandwidth":
            return design.get("follower", {}).get(name)
        return (design | design.get("outer", {})).get(name)

    def tuning_choices(self, name: str) -> tuple[Any, ...]:
        """Values to try for a setting that cannot be searched by scaling it."""
        return ()

    def derived(self, nominal: Nominal) -> dict[str, Any]:
        """The kernel's `Controller` struct after its design step: gains, weights and models."""
        design = self.kernel().configured(self.kernel_settings(nominal))
        return design.pop("loop", {}) | design  # so that `follower` is in the same place for all
