"""A model-exchange FMU as a plant, integrated here in compiled code."""

from functools import partial
from typing import Any

from pycontrollers.errors import SetupError
from pycontrollers.master._solver import Solver
from pycontrollers.master.fmu import Fmu, function_address
from pycontrollers.master.instance import InstancePlant, set_values
from pycontrollers.master.plant import Port

__all__ = ["ModelExchangePlant"]


class ModelExchangePlant(InstancePlant):
    """An FMI 2 model-exchange instance, loaded by FMPy.

    A parameter that the FMU calls fixed can still change in a run: the FMU is initialised again
    at that time and is given back its continuous states.
    """

    _solver: Solver

    def __init__(self, fmu: Fmu) -> None:
        super().__init__(fmu)
        self._values: dict[str, float] = {}
        self._inputs = [
            variable
            for variable in fmu.variables.values()
            if variable.causality == "input" and variable.type == "Real"
        ]

    def changeable(self, variable: Any) -> bool:
        return variable.causality in ("parameter", "input")

    def port(self) -> Port:
        return Port(*self._solver.port())

    def last_error(self) -> str:
        return super().last_error() or (self._solver.failure if self._instance else "")

    def _initialise(self, values: dict[str, float]) -> None:
        self._instantiate("ModelExchange")
        description = self.fmu.description
        self._values = values
        self._solver = Solver(
            self._instance.component,
            partial(function_address, self._instance),
            description.numberOfContinuousStates,
            description.numberOfEventIndicators,
            any(variable.variability == "discrete" for variable in self._inputs),
            not description.modelExchange.completedIntegratorStepNotNeeded,
        )
        with self._reporting("start"):
            self._run_initialisation(values, 0.0)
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
                held = self._instance.getReal([v.valueReference for v in self._inputs])
                inputs = dict(zip((v.name for v in self._inputs), held, strict=True))
                self._instance.reset()
                self._run_initialisation(self._values | inputs | values, t)
                self._require(self._solver.leave_restart(), action)

    def _require(self, succeeded: bool, action: str) -> None:
        if not succeeded:
            raise SetupError(f"{self.fmu.name} could not {action}: {self.last_error()}")
