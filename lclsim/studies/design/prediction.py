"""How far a one-sample prediction errs when the controller believes in the wrong filter.

The models are the kernels' own. The state is the steady one at the peak of the PCC voltage.
"""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lclsim.scenario import Scenario
from lclsim.simulation import nominal
from lclsim.studies.design.conditions import OperatingPoint
from pycontrollers.controllers import BUILT_IN, ControllerSettings

__all__ = ["FACTORS", "PredictionError", "prediction_error"]

FACTORS = np.linspace(0.5, 1.5, 11).round(2)
"""Believed over true values, along each axis of a surface."""

_PREDICT_VOLTAGE = ("pr_mpc", "pr_fcs")
_PREDICT_CURRENT = ("model_free", "grid_current_fcs", "multivariable_fcs", "indirect_mpc")

Predictor = Callable[[Mapping[str, float]], complex]


class PredictionError(NamedTuple):
    """The magnitude of the error, over `FACTORS` on one parameter or on two.

    A surface has a row for each factor on its second parameter.
    """

    signal: str
    unit: str
    curves: dict[str, np.ndarray]
    surfaces: dict[tuple[str, str], np.ndarray]


def prediction_error(scenario: Scenario, point: OperatingPoint | None) -> PredictionError | None:
    """Return the errors of a controller that predicts with a model of an LCL filter, or None."""
    controller, lcl = scenario.controller, scenario.filter
    predicts = controller.type in _PREDICT_VOLTAGE + _PREDICT_CURRENT
    if not (predicts and point and lcl.C and lcl.L2):
        return None
    if not controller.modulated:  # the longest switching vector, along the voltage
        point = point._replace(v_conv=2 / 3 * scenario.converter.dc_voltage)
    if controller.type == "pr_mpc":
        signal, predict = "regulated voltage", _regulated_voltage(scenario, point)
    elif controller.type == "pr_fcs":
        signal, predict = "capacitor voltage", _exact(scenario, point, row=1)
    else:
        signal, predict = "grid current", _exact(scenario, point, row=2)
    is_current = controller.type in _PREDICT_CURRENT
    names = ["L1", "C", "L2"] if is_current else ["L1", "R1", "C"] if lcl.R1 else ["L1", "C"]
    true = dict(lcl)
    right = predict(true)

    def error(*factors: tuple[str, float]) -> float:
        return abs(predict(true | {name: true[name] * each for name, each in factors}) - right)

    return PredictionError(
        signal,
        "A" if is_current else "V",
        {name: np.array([error((name, each)) for each in FACTORS]) for name in names},
        {
            (x, y): np.array(
                [[error((x, across), (y, up)) for across in FACTORS] for up in FACTORS]
            )
            for x, y in combinations(names, 2)
        },
    )


def _exact(scenario: Scenario, point: OperatingPoint, row: int) -> Predictor:
    """Predict one state with the exact discrete model, which `indirect_mpc` has in full."""
    design = BUILT_IN["indirect_mpc"](
        type="indirect_mpc", sample_time=scenario.controller.sample_time
    )
    settings = design.kernel_settings(nominal(scenario))

    def predict(believed: Mapping[str, float]) -> complex:
        model = design.kernel().configured({**settings, **believed})["model"]
        free = np.dot(model["transition"][row], (point.i_conv, point.v_cap, point.i_grid))
        forced = model["converter_gain"][row] * point.v_conv + model["grid_gain"][row] * point.v_pcc
        return complex(free + forced)

    return predict


def _regulated_voltage(scenario: Scenario, point: OperatingPoint) -> Predictor:
    """Predict y = v_cap + Rv i_cap as `pr_mpc` does, with its virtual resistance held."""
    controller = scenario.controller
    assert isinstance(controller, ControllerSettings)
    resistance = controller.derived(nominal(scenario))["virtual_resistance"]
    settings = controller.kernel_settings(nominal(scenario)) | {"virtual_resistance": resistance}
    y = point.v_cap + resistance * (point.i_conv - point.i_grid)

    def predict(believed: Mapping[str, float]) -> complex:
        law = controller.kernel().configured({**settings, **believed})
        drift = law["from_i_conv"] * point.i_conv - law["from_i_grid"] * point.i_grid
        return complex(law["from_y"] * y + law["G"] * point.v_conv + drift)

    return predict
