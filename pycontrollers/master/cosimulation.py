"""A plant that is stepped by its own fmi2DoStep."""

from pycontrollers.master.instance import InstancePlant, set_values
from pycontrollers.master.plant import Port

__all__ = ["CoSimulationPlant"]


class CoSimulationPlant(InstancePlant):
    """An FMI 2 co-simulation instance."""

    def port(self) -> Port:
        functions = ("fmi2SetReal", "fmi2DoStep", "fmi2GetReal")
        return Port(self._instance.component, *map(self._address, functions))

    def _initialise(self, values: dict[str, float]) -> None:
        self._instantiate("CoSimulation")
        with self._reporting("start"):
            self._run_initialisation(values, 0.0)

    def _change(self, values: dict[str, float], t: float) -> None:
        with self._reporting(f"change {', '.join(values)} at t = {t:.6g} s"):
            set_values(self._instance, self.fmu, values)
