"""A compiled controller as a function from its state and measurements to its next state."""

import ctypes
from collections.abc import Callable, Mapping

import numpy as np

from lclsim.studies.design.averaged_plant import PHASES, NotLinear, rotated
from pycontrollers.interface import Command, Measurements, References
from pycontrollers.kernel import Kernel

__all__ = ["KernelMap"]

# The kernel is shown a DC voltage that is higher by this many times the true one, so that the
# modulator's limit plays no part in the search for a steady state.
_HEADROOM = 200.0
_PROBE_SAMPLES = 8
_SIXTH_TURN = np.exp(1j * np.pi / 3)  # under which even the modulator's hexagon is symmetric
_MEASURED_PAIRS = np.arange(8).reshape(4, 2)
# A state that rests in a dead band would not be found.
_NO_DEAD_BANDS = {
    **{f"volt_var_v{place}": value for place, value in enumerate((0.1, 1, 1, 2), start=1)},
    "frequency_watt_dead_band": 0.0,
    "frequency_watt_min_power": -2.0,
    "frequency_watt_max_power": 2.0,
}
_UNEQUAL_AXES = "the controller does not treat all angles of the grid alike"


class KernelMap:
    """One sample of a kernel, whose struct is searched for its state by trying it.

    The state is the numbers that change from sample to sample. Those that turn when all
    measurements are turned are space vectors; the others are scalars or lie in a dq frame.

    Parameters
    ----------
    measured
        Typical measurements, as from `AveragedPlant.measure`.

    Attributes
    ----------
    initial : ndarray
        The state after the kernel's `start`.
    pairs : ndarray
        The places of the space vectors in it.
    sizes : ndarray
        The magnitudes that it reached when tried.

    Raises
    ------
    NotLinear
    """

    def __init__(
        self,
        kernel: Kernel,
        settings: Mapping[str, float],
        wanted: References,
        measured: np.ndarray,
    ) -> None:
        self._memory = np.zeros(kernel.size // 8 + 1)
        self._measured = np.array(Measurements(0, 0, 0, 0, 0, 0, True).numbers())
        self._command = np.array(Command((0, 0, 0)).numbers())
        self._offset = _HEADROOM * measured[-1]
        self._references = wanted._replace(v_dc=wanted.v_dc + self._offset)
        self._wanted = np.array(self._references.numbers())
        buffers = self._memory, self._measured, self._wanted, self._command
        self._addresses = [buffer.ctypes.data for buffer in buffers]
        self._start, self._step = _function(kernel.start, 2), _function(kernel.step, 4)

        def configure(chosen: Mapping[str, float]) -> None:
            values = np.array([*(chosen[name] for name in kernel.setting_names), 0.0])
            _function(kernel.configure, 2)(self._addresses[0], values.ctypes.data)

        configure({**settings, **_NO_DEAD_BANDS})
        self._configured = self._memory.copy()
        plain, turned = self._probe(measured, 1), self._probe(measured, _SIXTH_TURN)
        bits = plain.view(np.int64)
        self._places = np.flatnonzero((bits != bits[0]).any(axis=0))
        self.pairs = _find_vectors(plain[:, self._places], turned[:, self._places])
        self.sizes = np.abs(plain[:, self._places]).max(axis=0)
        self._begin(measured)
        self.initial = self._memory[self._places]
        self._memory[:] = plain[-1]
        configure(settings)

    def load(self, share: float) -> None:
        """Ask for a share of the powers and currents in the references."""
        whole = self._references
        part = {name: share * getattr(whole, name) for name in ("p", "q", "i_d", "i_q")}
        self._wanted[:] = whole._replace(**part).numbers()

    def step(self, state: np.ndarray, measured: np.ndarray) -> tuple[np.ndarray, complex]:
        """Return the next state and the space vector of the duty ratios."""
        self._memory[self._places] = state
        self._show(measured)
        self._step(*self._addresses)
        duty = complex(PHASES @ self._command[:3]) * (2 / 3) * (1 + self._offset / measured[-1])
        return self._memory[self._places], duty

    def check_symmetry(self, state: np.ndarray, measured: np.ndarray) -> None:
        """Raise NotLinear unless turning state and measurements turns the command with them."""
        turn = np.exp(0.4j)
        _, duty = self.step(state, measured)
        _, turned = self.step(
            rotated(state, self.pairs, turn), rotated(measured, _MEASURED_PAIRS, turn)
        )
        if abs(turned - turn * duty) > 1e-6:
            raise NotLinear(_UNEQUAL_AXES)

    def _show(self, measured: np.ndarray) -> None:
        self._measured[1:10] = measured
        self._measured[9] += self._offset
        # The optional members take the defaults that follow from the others.
        self._measured[:] = Measurements.from_numbers(self._measured[:11].tolist()).numbers()

    def _begin(self, measured: np.ndarray) -> None:
        self._memory[:] = self._configured
        self._show(measured)
        self._start(*self._addresses[:2])

    def _probe(self, measured: np.ndarray, turn: complex) -> np.ndarray:
        """Return the struct after each of a few samples of restless measurements."""
        noise = np.random.default_rng(0).normal(size=(_PROBE_SAMPLES, measured.size))
        samples = [rotated(measured + 0.1 * row, _MEASURED_PAIRS, turn) for row in noise]
        self._begin(samples[0])
        history = []
        for sample in samples:
            self._show(sample)
            self._step(*self._addresses)
            history.append(self._memory.copy())
        return np.array(history)


def _function(address: int, arguments: int) -> Callable[..., None]:
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def _find_vectors(plain: np.ndarray, turned: np.ndarray) -> np.ndarray:
    if not np.isfinite(plain).all() or np.any((plain != 0) & (np.abs(plain) < 1e-300)):
        raise NotLinear("the controller's state holds counters, switches or NaN")

    def alike(first: np.ndarray, second: np.ndarray) -> bool:
        return bool(np.abs(first - second).max() < 1e-6 * max(np.abs(first).max(), 1e-2))

    pairs, place = [], 0
    while place < plain.shape[1]:
        if alike(plain[:, place], turned[:, place]):
            place += 1
            continue
        both = slice(place, place + 2)
        if place + 1 == plain.shape[1] or not alike(
            plain[:, both] @ (1, 1j) * _SIXTH_TURN, turned[:, both] @ (1, 1j)
        ):
            raise NotLinear(_UNEQUAL_AXES)
        pairs.append((place, place + 1))
        place += 2
    return np.array(pairs, dtype=int).reshape(-1, 2)
