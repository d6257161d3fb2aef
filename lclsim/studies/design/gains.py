"""What a built-in controller's design step arrives at: gains, weights and observer poles."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from lclsim.scenario import Scenario
from lclsim.simulation import nominal
from pycontrollers.controllers import ControllerSettings

__all__ = ["Weights", "derived_gains", "disturbance_observer_poles", "placed_weights", "weights"]


class Weights(NamedTuple):
    """The design of `indirect_mpc`, as lists for i_conv, v_cap and i_grid.

    `weights` are scaled to a grid-current weight of one, and `weights_per_converter_current` to a
    converter-current weight of one. Either is None if that weight is zero.
    """

    weights: list[float] | None
    weights_per_converter_current: list[float] | None
    feedback_gain: list[float]
    observer_gain: list[float]
    damping: float | None


def derived_gains(scenario: Scenario) -> dict[str, float]:
    """Return the value in force of each setting that the controller can derive by itself."""
    controller = scenario.controller
    if not isinstance(controller, ControllerSettings):
        return {}
    members = dict(_numbers(controller.derived(nominal(scenario))))
    if conductance := members.get("damping_conductance"):
        members["damping_resistance"] = 1 / conductance
    fields = type(controller).model_fields
    derivable = [name for name, field in fields.items() if field.default is None]
    return {name: members[name] for name in derivable if name in members}


def _numbers(struct: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for name, member in struct.items():
        if isinstance(member, dict):
            yield from _numbers(member)
        elif isinstance(member, float) and math.isfinite(member):
            yield name, member


def weights(scenario: Scenario) -> Weights | None:
    """Return the design of an `indirect_mpc`; None for any other controller."""
    controller = scenario.controller
    if not isinstance(controller, ControllerSettings) or controller.type != "indirect_mpc":
        return None
    design = controller.derived(nominal(scenario))
    found = design["weights"]

    def scaled(by: float) -> list[float] | None:
        return [each / by for each in found] if by and np.isfinite(found).all() else None

    damping = design["damping"] if math.isfinite(design["damping"]) else None
    return Weights(
        scaled(found[2]), scaled(found[0]), design["gain"], design["observer_gain"], damping
    )


def placed_weights(scenario: Scenario, bandwidths: Any, sample_times: Any) -> np.ndarray:
    """Return a row of weights, that of the grid current being one, for each pair of the two."""
    controller = scenario.controller
    assert isinstance(controller, ControllerSettings)
    settings = controller.kernel_settings(nominal(scenario))
    settings |= {"converter_current_weight": math.nan, "capacitor_voltage_weight": math.nan}
    design = controller.kernel().configured
    return np.array(
        [
            design(settings | {"bandwidth": bandwidth, "sample_time": sample_time})["weights"]
            for bandwidth, sample_time in np.broadcast(bandwidths, sample_times)
        ]
    )


def disturbance_observer_poles(
    observer_gain: float, disturbance_gain: float, sample_time: float
) -> np.ndarray:
    """Return the two z-plane poles of the observer's error in `pr_mpc`, the larger first."""
    poles = np.linalg.eigvals([[1 - observer_gain, sample_time], [-disturbance_gain, 1]])
    return poles[np.argsort(-np.abs(poles))].astype(complex)
