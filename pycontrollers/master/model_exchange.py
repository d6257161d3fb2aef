"""A model-exchange FMU as a plant, integrated here in compiled code."""

from typing import Any

from pycontrollers.errors import SetupError
from pycontrollers.master._solver import Solver
from pycontrollers.master.fmu import Fmu
from pycontrollers.master.instance import FMPY, InstancePlant, Loader, set_values
from pycontrollers.master.plant import Port

__all__ = ["ModelExchangePlant"]


class ModelExchangePlant(InstancePlant):
    """An FMI 2 model-exchange instance.

    A parameter that the FMU calls fixed can still change in a run: the FMU is initialised again
    at that time and is given back its inputs, its continuous states and every discrete variable
    that takes a start value.
    """

    _solver: Solver

    def __init__(self, fmu: Fmu, loader: Loader = FMPY) -> None:
        super().__init__(fmu, loader)
        self._values: dict[str, float] = {}
        self._inputs = [v for v in fmu.variables.values() if v.causality == "input"]
        self._carried = self._inputs + [
            variable
            for variable in fmu.variables.values()
            if variable.variability in ("discrete", "continuous")
            and variable.initial in ("exact", "approx")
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
            self._address,
            description.numberOfContinuousStates,
            description.numberOfEventIndicators,
            any(v.type == "Real" and v.variability == "discrete" for v in self._inputs),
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
                present = {v.name: self._read(v) for v in self._carried if v.type != "String"}
                self._instance.reset()
                self._run_initialisation(self._values | present | values, t)
                self._require(self._solver.leave_restart(), action)

    def _read(self, variable: Any) -> float:
        kind = "Integer" if variable.type == "Enumeration" else variable.type
        return float(getattr(self._instance, f"get{kind}")([variable.valueReference])[0])

    def _require(self, succeeded: bool, action: str) -> None:
        if not succeeded:
            raise SetupError(f"{self.fmu.name} could not {action}: {self.last_error()}")
