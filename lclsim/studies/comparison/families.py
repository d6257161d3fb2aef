"""Conditions that combine the stresses, drawn with a seed from continuous ranges."""

import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from lclsim.scenario import Scenario
from lclsim.studies.comparison.battery import Condition

__all__ = ["DEFAULT_DRAWS", "DEFAULT_SEED", "Family", "drawn_families"]

DEFAULT_DRAWS, DEFAULT_SEED = 24, 1
_CORNERS_PER_OTHER = 3
_BANK_MODEL = "GridConverter.Examples.OwnPlants.CapacitorBank"


class Family(NamedTuple):
    """Conditions of one kind, which are counted rather than shown one by one."""

    name: str
    title: str
    description: str
    conditions: tuple[Condition, ...]


class _Draw:
    """One condition as it is put together: changes to a plant, and the words for them."""

    def __init__(self, plant: Scenario, seed: str) -> None:
        self._plant, self._random = plant, random.Random(seed)
        self._rating = plant.converter.rated_power or math.nan
        self.words: list[str] = []
        self.events: list[dict[str, Any]] = [
            {"at": 0, "ramp": 0.1, "set": {"reference.p": plant.reference.p}}
        ]
        self.changes: dict[str, Any] = {"duration": 0.8, "reference.p": 0, "events": self.events}

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random.random()

    def grid(self, ratio: float) -> None:
        self.changes |= {"grid.inductance": None, "grid.resistance": None}
        self.changes |= {"grid.short_circuit_ratio": ratio, "grid.x_over_r": 5}
        self.words.append(f"SCR {ratio:.3g}")

    def pollution(self) -> None:
        thd, unbalance = self.between(0.04, 0.08), self.between(0, 0.03)
        frequency = self._plant.grid.frequency * self.between(0.98, 1.02)
        self.changes["grid.distortion"] = {"preset": "en50160", "thd": thd}
        self.changes["grid.negative_sequence"] = unbalance
        # As an event, or the controller would be told of it.
        self.events.append({"at": 0.02, "set": {"grid.frequency": frequency}})
        self.words += [f"THD {100 * thd:.1f} %", f"unbalance {100 * unbalance:.1f} %"]
        self.words.append(f"{frequency:.4g} Hz")

    def hardware(self) -> None:
        for part in ("L1", "C", "L2"):
            believed, error = self._plant.value(f"filter.{part}"), self.between(-0.3, 0.3)
            if believed:
                self.changes[f"filter.{part}"] = believed * (1 + error)
                self.changes[f"controller.model.{part}"] = believed
                self.words.append(f"{part} {100 * error:+.0f} %")
        dead_time, noise = self.between(0, 2e-6), self.between(0, 0.005)
        volts = math.sqrt(2 / 3) * self._plant.grid.voltage
        amperes = self._rating / (1.5 * volts)
        peaks = {"i_grid": amperes, "i_conv": amperes, "v_cap": volts, "v_pcc": volts}
        self.changes["converter.dead_time"] = dead_time
        self.changes |= {f"sensors.{name}.noise": noise * peak for name, peak in peaks.items()}
        self.words += [f"dead time {1e6 * dead_time:.1f} us", f"noise {100 * noise:.2f} %"]

    def sag(self, kind: str) -> None:
        residual = self.between(0.1, 0.5)
        start = 0.3 + self.between(0, 0.5) / self._plant.grid.frequency
        self.events += [
            {"at": start, "set": {"grid.sag": {"type": kind, "residual": residual}}},
            {"at": start + 0.4, "set": {"grid.sag.residual": 1}},
        ]
        self.changes["duration"] = 1.2
        self.changes["analysis.windows"] = {"fault": {"start": 0.5, "end": 0.7}}
        self.words.append(f"type {kind} to {100 * residual:.0f} %")

    def bank(self, ratio: float) -> None:
        order = 5 * 12 ** self.between(0, 1)
        grid = self._plant.grid
        ohms = grid.voltage**2 / self._rating
        farads = ratio / (ohms * math.tau * grid.frequency * order**2)
        parameters = {"bank.C": farads, "bank.R": 0.003 * ohms}
        self.changes["plant"] = {"model": _BANK_MODEL, "parameters": parameters}
        self.words.append(f"resonance at order {order:.1f}")


def _corner(draw: _Draw, number: int) -> None:
    draw.grid(1 / draw.between(0.001, 1 / 2))
    draw.pollution()


def _sag(draw: _Draw, number: int) -> None:
    draw.grid(2)
    draw.sag("AC"[number % 2])


def _bank(draw: _Draw, number: int) -> None:
    draw.grid(ratio := 1 / draw.between(1 / 20, 1 / 3))
    draw.bank(ratio)


_HARDWARE = "L1, C and L2 are each off by up to 30 %, with up to 2 us of dead time and 0.5 % noise."
_KINDS: dict[str, tuple[str, str, Callable[[_Draw, int], None]]] = {
    "corners": (
        "Combined corners",
        "A grid from stiff to an SCR of 2, with 4 to 8 % of distortion, up to 3 % of unbalance "
        "and a frequency up to 2 % off.",
        _corner,
    ),
    "weak_sags": (
        "Sags at SCR 2",
        "A sag of type A or C leaves 10 to 50 % for 0.4 s. THD and power are those in the sag.",
        _sag,
    ),
    "banks": (
        "Capacitor banks",
        "A bank at the PCC resonates with a grid of SCR 3 to 20, at an order from 5 to 60.",
        _bank,
    ),
}


def drawn_families(plant: Scenario, draws: int, seed: int) -> tuple[Family, ...]:
    """Return so many corners, and a third as many sags and banks. More draws keep the first ones.

    A plant with a model of its own gets no banks.
    """

    def condition(name: str, number: int) -> Condition:
        title, _, stress = _KINDS[name]
        draw = _Draw(plant, f"{seed} {name} {number}")
        stress(draw, number)
        draw.hardware()
        words = ", ".join(draw.words)
        return Condition(f"{name}_{number + 1}", f"{title} {number + 1}", words, draw.changes)

    others = math.ceil(draws / _CORNERS_PER_OTHER)
    counts = {"corners": draws, "weak_sags": others, "banks": 0 if plant.plant else others}
    return tuple(
        Family(
            name,
            _KINDS[name][0],
            f"{_KINDS[name][1]} {_HARDWARE}",
            tuple(condition(name, number) for number in range(count)),
        )
        for name, count in counts.items()
        if count
    )
