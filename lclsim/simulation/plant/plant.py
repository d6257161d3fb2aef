"""The plant of one scenario, built and checked."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import fmu_build
from fmu_build import ModelSpec
from lclsim.errors import KeyProblem
from lclsim.scenario.circuit import Circuit
from lclsim.simulation.plant.compiler_warnings import compiler_warnings
from lclsim.simulation.plant.inputs import SLOPE_INPUTS, InputTable
from lclsim.simulation.plant.own import OwnParameters, own_model
from lclsim.simulation.plant.parameters import assignments
from lclsim.simulation.plant.signals import find_signals
from pycontrollers.master.channels import UNCONVERTED
from pycontrollers.master.fmu import read_fmu
from pycontrollers.master.signals import BREAKER, GATES

if TYPE_CHECKING:
    from lclsim.scenario import Scenario

__all__ = ["Plant"]


class Plant:
    """The FMU that a scenario runs on, and how the scenario's values reach it.

    Parameters
    ----------
    scenario
        As it is at the start, with its events.
    compiler, on_build
        As for `fmu_build.build_fmu`.

    Attributes
    ----------
    model : ModelSpec or None
        What was compiled; None for a ready FMU.
    fmu : pycontrollers.master.fmu.Fmu
        The FMU, unpacked in `folder`.
    signals : dict
        The FMU's name for ``leg_a``, ``i_grid_a`` and so on.
    held : dict
        The optional inputs that do not start at their resting values.
    conversions : dict
        For the signals that the FMU has in another scale, or not at all.
    warnings : list of str
    """

    def __init__(
        self,
        scenario: "Scenario",
        compiler: str = "auto",
        on_build: Callable[[str], None] | None = None,
    ) -> None:
        self._initial = scenario
        self._circuit = circuit = Circuit.of(scenario)
        own, grid = scenario.plant, scenario.grid
        self._recorded = None
        if grid.recording:  # before compiling, so that a bad file is reported at once
            from lclsim.simulation.plant.recording import read_recording

            nominal = grid.voltage, grid.frequency
            self._recorded = read_recording(grid.recording, scenario.duration, *nominal)
        self.warnings = list(self._recorded.warnings) if self._recorded else []
        self.columns = {"grid.recording": self._recorded.columns} if self._recorded else {}

        build = partial(fmu_build.build_fmu, compiler=compiler, on_build=on_build)
        self.model: ModelSpec | None = None
        if own is not None and own.fmu is not None:
            self.fmu = read_fmu(own.fmu)
        else:
            self.model = own_model(own, circuit, build) if own else _built_in_model(circuit)
            self.fmu = read_fmu(build(self.model))
        self.folder = self.fmu.folder
        mapped = own.signals if own else {}
        self.signals, self.conversions = find_signals(self.fmu, mapped, circuit.breaker)

        if circuit.blocking and GATES not in self.signals:
            raise KeyProblem(
                "converter.protection" if circuit.protection else "converter.enabled",
                f"your plant has no input {GATES}, so it cannot be blocked; let it extend "
                "GridConverter.Plants.PartialPlant, or name its input under plant.signals",
            )
        self.held = {GATES: 0.0} if scenario.converter.enabled is False else {}

        self._own = None
        if own is not None:
            self._own = OwnParameters(self.fmu, scenario, assignments(scenario, scenario, circuit))
            if self.model:
                self.warnings += compiler_warnings(self.folder, self.parameters(scenario))
            self.warnings += self._own.warnings
        if self._recorded and SLOPE_INPUTS[0] not in self.fmu.variables:
            raise KeyProblem(
                "grid.recording",
                f"your plant has no input {SLOPE_INPUTS[0]}; let it extend "
                "GridConverter.Plants.RecordedPlant",
            )

    def parameters(self, now: "Scenario") -> dict[str, float]:
        """Return the FMU's parameters, by its own names.

        Parameters
        ----------
        now
            The scenario, with the events up to some instant applied.

        Raises
        ------
        KeyProblem
            If the running plant cannot take one of its values.
        """
        self._circuit.check_reachable(now)
        assigned = assignments(now, self._initial, self._circuit)
        if self._own is not None and now.plant is not None:
            values = self._own.values(assigned, now)
        else:
            values = {each.parameter: each.value for each in assigned}
        return values | self._recorded.start if self._recorded else values

    def start_values(self) -> dict[str, float]:
        """Return the parameters at the start, and the inputs that decide the first state."""
        inputs, breaker = dict(self.held), self._initial.breaker
        if BREAKER in self.signals:
            inputs[BREAKER] = float(breaker is None or breaker.closed)
        named = {
            self.signals[role]: self.conversions.get(role, UNCONVERTED)(value)
            for role, value in inputs.items()
        }
        return self.parameters(self._initial) | named

    def inputs(self) -> InputTable | None:
        """Return the inputs that play a recorded source, if there is one."""
        return self._recorded.slopes if self._recorded else None


def _built_in_model(circuit: Circuit) -> ModelSpec:
    name = "RecordedPlant" if circuit.recorded else "Plant"
    structure = circuit.grid_side() | circuit.filter()
    return ModelSpec(f"GridConverter.Plants.{name}", structure=structure)
