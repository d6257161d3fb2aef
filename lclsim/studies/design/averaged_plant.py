"""The matrices of a plant with an averaged bridge, read from its FMU's derivatives."""

import ctypes
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from lclsim.scenario import Scenario
from lclsim.simulation.plant import Plant
from pycontrollers.master.instance import set_values
from pycontrollers.master.signals import BREAKER, LEGS, present_outputs, sensed

__all__ = ["PHASES", "AveragedPlant", "NotLinear", "rotated"]

PHASES = np.exp(2j * np.pi / 3 * np.arange(3))
"""A space vector is ``2 / 3 * PHASES @ abc``."""

_ANGLE = "grid.theta"


class NotLinear(Exception):
    """The reason why a loop has no linear model."""


def rotated(values: np.ndarray, pairs: np.ndarray, turn: complex) -> np.ndarray:
    """Return values with the space vectors among them turned; `pairs` indexes alpha and beta."""
    result = values.copy()
    turned = turn * (values[pairs[:, 0]] + 1j * values[pairs[:, 1]])
    result[pairs[:, 0]], result[pairs[:, 1]] = turned.real, turned.imag
    return result


class AveragedPlant:
    """A balanced plant that is linear while its duty ratios are held.

    With z = [states, cos(angle), sin(angle), 1] and the duty ratios' space vector d, the
    derivatives and the measurements are (M0 + Re d M1 + Im d M2) z. So a DC link is covered.

    Attributes
    ----------
    initial : ndarray
        The states at the start.
    pairs : ndarray
        The places of the space vectors among them.

    Raises
    ------
    NotLinear
    """

    def __init__(self, scenario: Scenario, compiler: str = "auto") -> None:
        plant = Plant(scenario, compiler)
        fmu = plant.fmu
        if fmu.description.modelExchange is None:
            raise NotLinear(f"{fmu.name} has no model-exchange part, so its equations are hidden")
        if plant.conversions:
            raise NotLinear("plant.signals converts signals, which the linear model leaves out")
        names = [each.variable.derivative.name for each in fmu.description.derivatives]
        if _ANGLE not in names:
            raise NotLinear("the plant's source is not GridConverter.Sources.GridVoltage")
        self._angle = names.index(_ANGLE)
        names.remove(_ANGLE)
        self.pairs = _space_vectors(names)
        self._size = len(names)
        self._omega = 2 * np.pi * scenario.grid.frequency
        self._sample_time = scenario.controller.sample_time
        self._transition = lru_cache(maxsize=4)(self._discretise)

        values = plant.parameters(scenario)
        if BREAKER in plant.signals:
            values = values | {plant.signals[BREAKER]: 1.0}
        instance, _log = fmu.instantiate("ModelExchange")
        try:
            instance.setupExperiment(startTime=0.0)
            set_values(instance, fmu, values)
            instance.enterInitializationMode()
            instance.exitInitializationMode()
            instance.newDiscreteStates()
            instance.enterContinuousTimeMode()
            start = np.zeros(self._size + 1)
            instance.getContinuousStates(_pointer(start), start.size)
            self.initial = np.delete(start, self._angle)
            evaluate = self._evaluator(instance, plant)
            self._matrices = self._identify(evaluate)
            self._check(evaluate)
        finally:
            instance.fmi2FreeInstance(instance.component)
        coupling = self._matrices[1:, : self._size, : self._size]
        self._has_stiff_source = bool(np.abs(coupling).max() < 1e-3)

    def measure(self, states: np.ndarray, duty: complex) -> np.ndarray:
        """Return the sensors' i_conv, v_cap, i_grid and v_pcc as pairs, then v_dc, at angle 0."""
        rows = self._matrices[:, self._size : -4] @ np.concatenate((states, (1, 0, 1)))
        return rows[0] + duty.real * rows[1] + duty.imag * rows[2]

    def advance(self, states: np.ndarray, duty: complex) -> np.ndarray:
        """Return the states one sample after the source's angle 0."""
        if not self._has_stiff_source:
            return self._transition(duty) @ np.concatenate((states, (1, 0, 1, 0, 0)))
        return self._transition(0j) @ np.concatenate((states, (1, 0, 1, duty.real, duty.imag)))

    def grid_impedance(self, frequencies: np.ndarray) -> np.ndarray:
        """Return v_pcc over i_grid, both driven from the bridge, at signed frequencies in Hz."""
        n = self._size
        still = self._matrices[0, :, :n]
        drive = self._matrices[1] @ np.concatenate((self.initial, (0, 0, 1)))
        s = 2j * np.pi * frequencies[:, None, None]
        states = np.linalg.solve(s * np.eye(n) - still[:n], drive[:n, None])[..., 0]
        measured = states @ still[n:].T + drive[n:]
        return measured[:, -2] / measured[:, -4]

    def _discretise(self, duty: complex) -> np.ndarray:
        """Return the exact step for z and a further duty, which acts on a stiff DC source."""
        from scipy.linalg import expm

        n = self._size
        system = np.zeros((n + 5, n + 5))
        system[:n, : n + 3] = self._held(duty)[:n]
        system[:n, n + 3 :] = self._matrices[1:, :n, -1].T
        system[n, n + 1], system[n + 1, n] = -self._omega, self._omega
        return expm(system * self._sample_time)[:n]

    def _held(self, duty: complex) -> np.ndarray:
        return self._matrices[0] + duty.real * self._matrices[1] + duty.imag * self._matrices[2]

    def _evaluator(self, instance: Any, plant: Plant) -> Callable[..., np.ndarray]:
        present = present_outputs(plant.signals)
        read = sensed(present) or list(range(13))
        legs, outputs = (
            [plant.fmu.variables[plant.signals[name]].valueReference for name in names]
            for names in (LEGS, present)
        )
        order = [i for i in range(self._size + 1) if i != self._angle]
        full, slopes = np.zeros(self._size + 1), np.zeros(self._size + 1)
        addresses = _pointer(full), _pointer(slopes)

        def evaluate(states: np.ndarray, angle: float, duty: complex) -> np.ndarray:
            full[order], full[self._angle] = states, angle
            instance.setContinuousStates(addresses[0], full.size)
            instance.setReal(legs, 0.5 + (duty * PHASES.conj()).real)
            instance.getDerivatives(addresses[1], slopes.size)
            true = np.array(instance.getReal(outputs))
            # The plant's order is i_grid, i_conv, v_cap, v_pcc, v_dc.
            seen = _vectors(true[read])[[1, 2, 0, 3]].view(float)
            at_pcc = _vectors(true)[[0, 3]].view(float)
            return np.concatenate((slopes[order], seen, (true[read[12]],), at_pcc))

        return evaluate

    def _identify(self, evaluate: Callable[..., np.ndarray]) -> np.ndarray:
        def matrix(duty: complex) -> np.ndarray:
            ahead, across, behind = (
                evaluate(self.initial, angle, duty) for angle in (0, np.pi / 2, np.pi)
            )
            units = np.eye(self._size)
            gains = np.array([evaluate(self.initial + unit, 0, duty) - ahead for unit in units]).T
            middle = (ahead + behind) / 2
            rest = ahead - middle, across - middle, middle - gains @ self.initial
            return np.column_stack((gains, *rest))

        still = matrix(0j)
        return np.array([still, 2 * (matrix(0.5 + 0j) - still), 2 * (matrix(0.5j) - still)])

    def _check(self, evaluate: Callable[..., np.ndarray]) -> None:
        """Compare the matrices with the FMU at a large state, and with that state turned."""
        n, duty, angle = self._size, 0.3 + 0.2j, 0.7
        states = self.initial + 30 * np.cos(np.arange(n))
        z = np.concatenate((states, (1, 0, 1)))
        expected, sizes = self._held(duty) @ z, np.abs(self._held(duty)) @ np.abs(z)
        turn = np.exp(1j * angle)
        pairs = np.vstack((self.pairs, n + np.delete(np.arange(13), 8).reshape(6, 2)))
        turned = evaluate(rotated(states, self.pairs, turn), angle, duty * turn)
        for found in (evaluate(states, 0, duty), rotated(turned, pairs, 1 / turn)):
            if np.any(np.abs(found - expected) > 1e-6 * (sizes + 1)):
                raise NotLinear("the plant is not linear, or its phases differ")


def _vectors(outputs: np.ndarray) -> np.ndarray:
    return outputs[:12].reshape(4, 3) @ (2 / 3 * PHASES)


def _space_vectors(names: list[str]) -> np.ndarray:
    """Find the arrays of two states, which the library uses for alpha and beta alone."""
    stems = [name.removesuffix("1]") for name in names if name.endswith(("[1]", ",1]"))]
    pairs = [
        (names.index(f"{stem}1]"), names.index(f"{stem}2]"))
        for stem in stems
        if f"{stem}2]" in names and f"{stem}3]" not in names
    ]
    return np.array(pairs, dtype=int).reshape(-1, 2)


def _pointer(values: np.ndarray) -> Any:
    return values.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
