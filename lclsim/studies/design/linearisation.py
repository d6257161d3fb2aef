"""The whole loop, linearised: the compiled controller itself, the delay and the plant's FMU.

In a frame that turns with the source, one sample of a balanced loop is a map that does not depend
on time. Its fixed point is the steady state, stable or not, and its Jacobian is the linear model.
"""

import numpy as np

from lclsim.scenario import Scenario
from lclsim.simulation.control import Control
from lclsim.simulation.experiment import references_of
from lclsim.studies.design.averaged_plant import AveragedPlant, NotLinear, rotated
from lclsim.studies.design.branch import followed
from lclsim.studies.design.kernel_map import KernelMap
from lclsim.studies.design.loop import LinearLoop

__all__ = ["Lineariser"]

_STEP = 1e-4  # of the central differences, as a share of each state's size
_NEWTON_STEPS = 25
_LONGEST_NEWTON_STEP = 0.3  # of the controller's unit vectors, such as its PLL's frame
_NO_INFLUENCE = 1e-7
# Limits on a rate play no part in a steady state, but Newton's method would stick in them.
# Nor does ride-through, which waits for a fault.
_NO_RAMPS = {"soft_start": 0.0, "frequency_slew": np.inf, "ride_through_enabled": 0.0}


class Lineariser:
    """Linear models of one controller at one set of references, on any grid.

    Parameters
    ----------
    scenario
        From `conditions.ideal`.

    Raises
    ------
    NotLinear
    """

    def __init__(self, scenario: Scenario, compiler: str = "auto") -> None:
        controller, control = scenario.controller, Control(scenario)
        if controller.type == "playback":
            raise NotLinear("a playback closes no loop")
        if not controller.modulated:
            raise NotLinear("a finite-set controller has no small-signal model")
        if controller.type in ("c", "fmu"):
            raise NotLinear(
                f"the state of type {controller.type} is not open to inspection; "
                "use `lclsim impedance`"
            )
        if control.kernel is None:
            raise NotLinear("the state of a Python class is not open to inspection")
        settings = control.settings(scenario)
        settings |= {name: value for name, value in _NO_RAMPS.items() if name in settings}
        self._compiler, self._delay = compiler, scenario.converter.delay
        self._sample_time = controller.sample_time
        self._turn_back = np.exp(-2j * np.pi * scenario.grid.frequency * self._sample_time)
        self._plant = AveragedPlant(scenario, compiler)
        measured = self._plant.measure(self._plant.initial, 0j)
        self._kernel = KernelMap(control.kernel, settings, references_of(scenario), measured)
        self._no_load_duty = complex(*measured[6:8]) / measured[-1]

    def linearise(self, scenario: Scenario, near: LinearLoop | None = None) -> LinearLoop | None:
        """Return the loop on the grid of `scenario`, or None if no steady state is found.

        The search begins at the steady state of `near`. Without one, the load is raised from zero,
        which leads to the steady state that a converter would reach.
        """
        self._plant = plant = AveragedPlant(scenario, self._compiler)
        kernel = self._kernel
        # Plant, controller, the duty ratios from the last applied on, and the new command.
        self._ends = np.cumsum((plant.initial.size, kernel.initial.size, 2 * self._delay + 2))
        queue = np.arange(self._ends[1], self._ends[2]).reshape(-1, 2)
        self._pairs = np.vstack((plant.pairs, self._ends[0] + kernel.pairs, queue))
        duties = np.full(self._delay + 2, self._no_load_duty).view(float)
        cold = np.concatenate((plant.initial, kernel.initial, duties))
        if near is not None and near.point.size == cold.size:
            return self._solve(near.point, load=1.0)
        idle = self._solve(cold, load=0.0)
        if idle is None:
            return self._solve(cold, load=1.0)
        return followed(lambda load, last: self._solve(last.point, load), idle)

    def _solve(self, point: np.ndarray, load: float) -> LinearLoop | None:
        kernel = self._kernel
        kernel.load(load)
        for _ in range(_NEWTON_STEPS):
            sizes = self._sizes(point)
            jacobian = self._jacobian(point, sizes)
            residual = (self._sample(point) - point) / sizes
            if not np.isfinite(jacobian).all():
                return None
            if np.abs(residual).max() < 1e-9:
                kernel.check_symmetry(point[self._ends[0] : self._ends[1]], self._measure(point))
                return self._loop(point, jacobian)
            step = np.linalg.lstsq(np.eye(point.size) - jacobian, residual, rcond=1e-12)[0]
            point = point + self._damping(point, step) * step * sizes
        return None

    def _measure(self, point: np.ndarray) -> np.ndarray:
        last_duty = complex(*point[self._ends[1] : self._ends[1] + 2])
        return self._plant.measure(point[: self._ends[0]], last_duty)

    def _sample(self, point: np.ndarray) -> np.ndarray:
        """Return the next states and the controller's command, with the loop open at the latter."""
        first, second, _ = self._ends
        memory, command = self._kernel.step(point[first:second], self._measure(point))
        queue = point[second + 2 :]
        states = self._plant.advance(point[:first], complex(queue[0], queue[1]))
        following = np.concatenate((states, memory, queue, (command.real, command.imag)))
        return rotated(following, self._pairs, self._turn_back)

    def _sizes(self, point: np.ndarray) -> np.ndarray:
        sizes = np.abs(point)
        controller = slice(self._ends[0], self._ends[1])
        sizes[controller] = np.maximum(sizes[controller], self._kernel.sizes)
        sizes[self._pairs] = sizes[self._pairs].max(axis=1, keepdims=True)
        sizes[-2:] = 1.0
        return np.maximum(sizes, 1.0)

    def _jacobian(self, point: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        changes = [
            self._sample(point + step) - self._sample(point - step)
            for step in np.diag(_STEP * sizes)
        ]
        return np.transpose(changes) / (2 * _STEP * sizes[:, None])

    def _damping(self, point: np.ndarray, step: np.ndarray) -> float:
        """Shorten a step that would turn a frame so far that it might lock the wrong way."""
        is_frame = np.abs(np.hypot(*point[self._pairs].T) - 1) < 0.2
        farthest = np.abs(step[self._pairs[is_frame]]).max(initial=0.0)
        return _LONGEST_NEWTON_STEP / max(farthest, _LONGEST_NEWTON_STEP)

    def _loop(self, point: np.ndarray, jacobian: np.ndarray) -> LinearLoop:
        a, b, c = jacobian[:-2, :-2], jacobian[:-2, -2:], jacobian[-2:, :-2]
        # States that never reach the plant, such as an idle PLL's, are no part of the loop.
        influences = np.abs(a + b @ c) > _NO_INFLUENCE
        kept = np.arange(len(a)) < self._ends[0]
        for _ in range(len(a)):
            kept |= influences[kept].any(axis=0)
        voltage = float(np.hypot(*self._measure(point)[6:8]))
        return LinearLoop(a[kept][:, kept], b[kept], c[:, kept], self._sample_time, point, voltage)
