"""A plant that is stepped by its own solver."""

from fmpy.fmi1 import FMICallException

from pycontrollers.master.fmu import Fmu
from pycontrollers.master.instance import InstancePlant, set_values
from pycontrollers.master.plant import Port

__all__ = ["CoSimulationPlant", "has_fixed_step"]


def has_fixed_step(fmu: Fmu) -> bool:
    """Tell whether an FMU's own solver cannot end a step at any time."""
    solver = fmu.description.coSimulation
    return bool(solver.fixedInternalStepSize or not solver.canHandleVariableCommunicationStepSize)


class CoSimulationPlant(InstancePlant):
    """A co-simulation instance."""

    kind = "CoSimulation"

    @property
    def needs_step_after_set(self) -> bool:
        # FMI demands it. Our own plants are known to do without, and it would slow them.
        return bool(self.fmu.description.generationTool != "lclsim")

    def fixed_step(self, sample_time: float) -> float | None:
        if not has_fixed_step(self.fmu):
            return None
        solver, experiment = (
            self.fmu.description.coSimulation,
            self.fmu.description.defaultExperiment,
        )
        declared = float(solver.fixedInternalStepSize or (experiment and experiment.stepSize) or 0)
        count = round(sample_time / declared) if declared > 0 else 0
        if abs(count * declared - sample_time) <= 1e-6 * sample_time:
            return sample_time / count
        # A default step is only a suggestion.
        return declared if solver.fixedInternalStepSize else sample_time

    def _port(self) -> Port:
        return self._own_port

    def _initialise(self, values: dict[str, float]) -> None:
        self._instantiate()
        with self._reporting("start"):
            self._run_initialisation(values, self.start_time)
        functions = ("fmi2SetReal", "fmi2DoStep", "fmi2GetReal")
        self._own_port = Port(self._instance.component, *map(self._address, functions))

    def _change(self, values: dict[str, float], t: float) -> None:
        try:  # a ramp comes here a thousand times
            set_values(self._instance, self.fmu, values)
        except FMICallException as error:
            raise self._failure(f"change {', '.join(values)} at t = {t:.6g} s", error) from None
