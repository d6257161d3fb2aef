"""A model-exchange FMU as a plant, integrated here in compiled code."""

import math
from typing import Any

from pycontrollers.errors import SetupError
from pycontrollers.master._solver import Solver
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.instance import FMPY, InstancePlant, Loader, set_values
from pycontrollers.master.plant import Port

__all__ = ["ModelExchangePlant"]


def _state_scales(description: Any) -> list[float]:
    """Return the power of two nearest each state's nominal value, so that scaling is exact.

    They come from the description, as OpenModelica's FMUs answer 1 to the call for them.
    """
    scales = []
    for unknown in description.derivatives:
        state = unknown.variable.derivative
        written = state and (state.nominal or getattr(state.declaredType, "nominal", None))
        nominal = abs(float(written or 1))
        scale = 2.0 ** round(math.log2(nominal)) if 1e-100 < nominal < 1e100 else 1.0
        scales += [scale] * math.prod(unknown.variable.shape or ())
    return scales


class ModelExchangePlant(InstancePlant):
    """A model-exchange instance.

    A parameter that the FMU calls fixed can still change in a run: the FMU is initialised again
    at that time and is given back its inputs, its continuous states and its discrete variables,
    as far as it lets them be set.
    """

    kind = "ModelExchange"
    _solver: Solver

    def __init__(self, fmu: Fmu, loader: Loader = FMPY) -> None:
        super().__init__(fmu, loader)
        if any(each.type == "Clock" for each in fmu.description.modelVariables):
            raise SetupError(f"{fmu.name} has clocks; export it for co-simulation alone")
        self.reuses_instances = fmu.is_openmodelicas
        self._values: dict[str, float] = {}
        numbers = [variable for variable in fmu.variables.values() if variable.type != "String"]
        self._inputs = [variable for variable in numbers if variable.causality == "input"]
        moving = [v for v in numbers if v.variability in ("discrete", "continuous")]
        self._carried = self._inputs + [v for v in moving if v.initial in ("exact", "approx")]
        # OpenModelica ignores their start values, but lets them be set in an event.
        self._discrete = [
            variable
            for variable in moving
            if fmu.is_openmodelicas
            and variable.variability == "discrete"
            and variable.causality != "input"
        ]

    def changeable(self, variable: Any) -> bool:
        return variable.causality in ("parameter", "input")

    def _port(self) -> Port:
        return Port(*self._solver.port())

    def last_error(self) -> str:
        return super().last_error() or (self._solver.failure if self._instance else "")

    def _initialise(self, values: dict[str, float]) -> None:
        self._instantiate()
        description = self.fmu.description
        self._values = values
        self._solver = Solver(
            self._instance.component,
            self._address,
            _state_scales(description),
            description.numberOfEventIndicators,
            any(v.type == "Real" and v.variability == "discrete" for v in self._inputs),
            description.modelExchange.needsCompletedIntegratorStep
            if self.fmu.is_fmi3
            else not description.modelExchange.completedIntegratorStepNotNeeded,
            self.fmu.is_openmodelicas,
        )
        with self._reporting("start"):
            self._run_initialisation(values, self.start_time)
        self._require(self._solver.leave_event_mode(), "start")

    def _change(self, values: dict[str, float], t: float) -> None:
        action = f"change {', '.join(values)} at t = {t:.6g} s"
        tunable = super().changeable
        self._values |= values
        with self._reporting(action):
            if all(tunable(self.fmu.variables[name]) for name in values):
                self._instance.enterEventMode()
                set_values(self._instance, self.fmu, values)
                self._require(self._solver.leave_event_mode(), action)
            else:
                self._restart(values, t, action)

    def _restart(self, values: dict[str, float], t: float, action: str) -> None:
        present = {variable.name: self._read(variable) for variable in self._carried}
        discrete = {variable.name: self._read(variable) for variable in self._discrete}
        self._instance.reset()
        self._run_initialisation(self._values | present | values, t)
        self._require(self._solver.leave_restart(), action)
        if discrete:
            self._instance.enterEventMode()
            set_values(self._instance, self.fmu, discrete)
            self._require(self._solver.leave_event_mode(), action)

    def _read(self, variable: Any) -> float:
        kind = "Integer" if variable.type == "Enumeration" else variable.type
        return float(getattr(self._instance, f"get{kind}")([variable.valueReference])[0])

    def _require(self, succeeded: bool, action: str) -> None:
        if not succeeded:
            cause = self.last_error() or "it gave no reason"
            raise SetupError(f"{self.fmu.name} could not {action}: {cause}")
