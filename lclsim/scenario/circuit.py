"""Which variant of the library's plant a scenario needs. Each variant is compiled once."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lclsim.errors import KeyProblem
from lclsim.scenario.schema.sections import Sections
from lclsim.scenario.spectrum import source_harmonics

__all__ = ["Circuit", "can_block", "grid_current_is_separate"]

# Few sizes, so that adding a harmonic seldom compiles anything.
_HARMONIC_SLOTS = (4, 16, 32, 64, 128, 256)
_SECTIONS = ("grid", "filter", "load")


@dataclass(frozen=True)
class Circuit:
    """The structural parameters of ``GridConverter.Plants.Plant``, with the same defaults."""

    harmonic_slots: int = _HARMONIC_SLOTS[0]
    dc_link: bool = False
    load: bool = False
    breaker: bool = False
    grid_inductance: bool = True
    capacitor: bool = True
    l2: bool = True
    recorded: bool = False
    blocking: bool = False
    protection: bool = False
    precharge: bool = False
    chopper: bool = False
    constant_power: bool = False
    pv: bool = False
    neutral_point: bool = False
    filtered: tuple[str, ...] = ()
    load_inductance: bool = False
    transformer: bool = False
    clock: int = 0
    passes_zero: bool = False
    cable_sections: int = 0
    fault: bool = False

    @classmethod
    def of(cls, scenario: Sections) -> Self:
        """Return the circuit that serves a scenario from its start to its last event."""
        states = list(_states(scenario))
        grids, transformer = [now.grid for now in states], scenario.transformer
        harmonics = max(len(source_harmonics(grid)) for grid in grids)
        rating = scenario.converter.rated_power
        inductive = any(any(grid.impedance(rating)[1]) for grid in grids)
        # An inductance of zero is an ordinary value while another inductor is in series with it.
        grid_inductance = (
            inductive or bool(scenario.cable) or not grid_current_is_separate(scenario)
        )
        lc_filter = scenario.filter.C > 0 and scenario.filter.L2 == 0
        converter, link = scenario.converter, scenario.converter.dc_link
        moved = {key for event in scenario.events for key in event.set}
        return cls(
            harmonic_slots=next(slots for slots in _HARMONIC_SLOTS if slots >= harmonics),
            dc_link=scenario.converter.dc_link is not None,
            load=scenario.load is not None,
            breaker=scenario.breaker is not None,
            grid_inductance=grid_inductance,
            capacitor=scenario.filter.C > 0,
            l2=not lc_filter or (grid_inductance and scenario.load is None),
            recorded=scenario.grid.recording is not None,
            blocking=can_block(scenario),
            protection=converter.protection is not None,
            precharge=converter.precharge is not None,
            chopper=link is not None and link.chopper is not None,
            constant_power=link is not None
            and (link.source_power != 0 or "converter.dc_link.source_power" in moved),
            pv=link is not None and link.pv is not None,
            neutral_point=converter.has_split_link,
            filtered=tuple(scenario.sensors.bandwidths),
            load_inductance=any(map(_has_inductive_load, states)),
            transformer=transformer is not None,
            clock=transformer.clock if transformer else 0,
            passes_zero=transformer is not None and transformer.passes_zero,
            cable_sections=scenario.cable.sections if scenario.cable else 0,
            fault=scenario.fault is not None,
        )

    def grid_side(self) -> dict[str, int | bool]:
        """Return the parameters of ``PartialPlant`` that differ from their defaults."""
        filters = {f"hasFilter_{sensor}": True for sensor in self.filtered}
        return filters | self._modifiers(
            harmonic_slots="grid.nHarmonics",
            dc_link="hasDCLink",
            load="hasLoad",
            breaker="hasBreaker",
            grid_inductance="hasGridInductance",
            blocking="hasBlocking",
            protection="hasProtection",
            precharge="hasPreCharge",
            chopper="hasChopper",
            constant_power="hasConstantPower",
            pv="hasPV",
            neutral_point="hasNeutralPoint",
            load_inductance="hasNetworkLoadInductance",
            transformer="hasNetworkTransformer",
            clock="networkClock",
            passes_zero="networkPassesZero",
            cable_sections="networkCableSections",
            fault="hasNetworkFault",
        )

    def filter(self) -> dict[str, int | bool]:
        """Return the parameters of ``Filter`` that differ from their defaults."""
        return self._modifiers(capacitor="hasCapacitor", l2="hasL2")

    def check_reachable(self, now: Sections) -> None:
        """Refuse values from an event that would need other equations."""
        if now.converter.enabled is False and not self.blocking:
            raise KeyProblem(
                "converter.enabled",
                "this run began with a bridge that cannot be blocked; give the scenario "
                "`converter.enabled: true`",
            )
        link = now.converter.dc_link
        if link is not None and link.source_power and not self.constant_power:
            raise KeyProblem(
                "converter.dc_link.source_power",
                "this run began without a constant-power source; give it a value other than 0 in "
                "the scenario",
            )
        if _has_inductive_load(now) and not self.load_inductance:
            raise KeyProblem(
                "load",
                "this run began with a resistive load; give it an inductance, or a power factor "
                "below 1, in the scenario",
            )
        if (now.filter.C > 0) != self.capacitor:
            raise KeyProblem(
                "filter.C", "an event cannot add or remove the capacitor; keep it above 0, or at 0"
            )
        needs_l2 = self.l2 and self.capacitor and self.load
        if (needs_l2 and now.filter.L2 == 0) or (not self.l2 and now.filter.L2 > 0):
            raise KeyProblem(
                "filter.L2",
                "in this circuit an event cannot change it to or from 0; use 1 uH in place of 0",
            )

    def _modifiers(self, **names: str) -> dict[str, int | bool]:
        default = Circuit()
        return {
            name: getattr(self, field)
            for field, name in names.items()
            if getattr(self, field) != getattr(default, field)
        }


def can_block(scenario: Sections) -> bool:
    """Tell whether the bridge's gates may be off at some time."""
    converter = scenario.converter
    is_moved = any("converter.enabled" in event.set for event in scenario.events)
    return converter.enabled is not None or converter.protection is not None or is_moved


def grid_current_is_separate(scenario: Sections) -> bool:
    """Tell whether the grid impedance has no other inductor in series with it."""
    if scenario.cable is not None or scenario.transformer is not None:
        return scenario.cable is not None
    return scenario.load is not None or (scenario.filter.C > 0 and scenario.filter.L2 == 0)


def _has_inductive_load(now: Sections) -> bool:
    return now.load is not None and any(now.load.impedance(now.grid)[1])


def _states(scenario: Sections) -> Iterator[Sections]:
    """Yield the scenario at the start and after each event that may change its circuit."""
    yield scenario
    now = scenario
    for event in sorted(scenario.events, key=lambda event: event.at):
        values = {key: value for key, value in event.set.items() if key.startswith(_SECTIONS)}
        if values:
            now = now.with_values(values)
            yield now
