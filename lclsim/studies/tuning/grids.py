"""The grids of a search, and those that are kept from it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from lclsim.errors import InputError, KeyProblem, KeyProblems
from lclsim.scenario import Scenario
from lclsim.scenario.network import Feeder
from lclsim.scenario.schema.per_phase import each_phase
from lclsim.scenario.schema.tune import Tune
from lclsim.simulation import scenario_at
from lclsim.studies.design.conditions import operating_point, with_grid
from lclsim.studies.tuning.delivery import transfer_limit
from pycontrollers.units import format_quantity

__all__ = ["Case", "by_dotted_key", "held_out_grids", "searched_grids"]

_MOST_BETWEEN = 3
_WEAKER = 1.25
_LOW_VOLTAGE = 0.95


class Case(NamedTuple):
    """A named set of changes, and the scenario that has them."""

    name: str
    changes: dict[str, Any]
    scenario: Scenario


def by_dotted_key(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Read ``grid: {inductance: 1 mH}`` as a file does: as one key, not as a whole new section."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        if isinstance(value, Mapping) and "." not in key:
            flat |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            flat[key] = value
    return flat


def searched_grids(scenario: Scenario, section: Tune, varied: list[str]) -> list[Case]:
    """Return the grids on which every setting is tried."""
    return _cases(scenario, section.grids or {"own grid": {}}, "tune.grids", varied)


def held_out_grids(
    scenario: Scenario, section: Tune, varied: list[str], searched: list[Case]
) -> list[Case]:
    """Return grids that differ from all of `searched`: the user's, or else some near those."""
    seen = [case.scenario for case in searched]
    if section.held_out:
        cases = _cases(scenario, section.held_out, "tune.held_out", varied)
        for case in cases:
            if case.scenario in seen:
                twin = searched[seen.index(case.scenario)].name
                raise KeyProblem(
                    f"tune.held_out.{case.name}",
                    f'is the same as "{twin}", which the search sees; change or remove it',
                )
        return cases
    if scenario.plant and scenario.plant.fmu:  # it takes nothing from the `grid` section
        return []
    cases = []
    for name, near, more in _neighbours(searched):
        with suppress(InputError):  # a recorded voltage, for one, has no phase_scale
            case = Case(name, near.changes | more, near.scenario.with_values(more))
            if case.scenario not in seen and not set(more) & set(varied):
                cases.append(case)
                seen.append(case.scenario)
    return cases


def _cases(
    scenario: Scenario, written: Mapping[str, Mapping[str, Any]], at: str, varied: list[str]
) -> list[Case]:
    cases, problems = [], []
    for name, values in written.items():
        changes = by_dotted_key(values)
        try:
            cases.append(Case(name, changes, scenario.with_values(changes)))
        except InputError as error:
            causes = getattr(error, "problems", None) or [error]
            problems += [KeyProblem(f"{at}.{name}", str(cause)) for cause in causes]
            continue
        for key in {cases[-1].scenario.find(key).key for key in changes} & set(varied):
            problems.append(KeyProblem(f"{at}.{name}", f"sets {key}, which is searched; remove it"))
    if problems:
        raise KeyProblems(problems)
    return cases


def _impedance(case: Case) -> complex:
    """Return the mean of the phases at the grid's frequency."""
    grid = case.scenario.grid
    resistances, inductances = grid.impedance(case.scenario.converter.rated_power)
    return complex(sum(resistances), math.tau * grid.frequency * sum(inductances)) / 3


def _with_impedance(word: str, near: Case, impedance: complex) -> tuple[str, Case, dict[str, Any]]:
    inductance = float(f"{impedance.imag / (math.tau * near.scenario.grid.frequency):.3g}")
    changes = {"grid.inductance": inductance, "grid.resistance": float(f"{impedance.real:.3g}")}
    return f"{word}, {format_quantity(inductance, 'H')}", near, changes


def _can_carry(scenario: Scenario, impedance: complex) -> bool:
    """Tell whether a grid takes the final references, with a margin."""
    final, frequency = scenario_at(scenario, scenario.duration), scenario.grid.frequency
    if scenario.controller.type == "grid_forming":
        weaker = _WEAKER * impedance
        final = with_grid(final, weaker.real, weaker.imag / (math.tau * frequency))
        return operating_point(final, first=scenario) is not None
    power = complex(final.reference.p, final.reference.q)
    whole = Feeder.of(scenario).impedance(frequency, impedance)
    return _WEAKER * transfer_limit(power, whole) < scenario.grid.voltage**2


def _neighbours(searched: list[Case]) -> Iterator[tuple[str, Case, dict[str, Any]]]:
    """Yield a name, the searched grid to start from, and what to change in it."""
    ordered = sorted(searched, key=lambda case: abs(_impedance(case)))
    gaps = [pair for pair in pairwise(ordered) if _impedance(pair[0]) != _impedance(pair[1])]
    for stiffer, weaker in gaps[-_MOST_BETWEEN:]:
        yield _with_impedance("between", weaker, (_impedance(stiffer) + _impedance(weaker)) / 2)

    # A little grid inductance lowers the loop's gain, so the stiff side is as likely to fail.
    if stiffest := _impedance(ordered[0]):
        yield _with_impedance("stiffer", ordered[0], stiffest / 2)

    weakest, scenario = ordered[-1], ordered[-1].scenario
    reactance = math.tau * scenario.grid.frequency * (scenario.filter.L1 + scenario.filter.L2)
    beyond = _WEAKER * _impedance(weakest) or 0.25j * reactance
    if _can_carry(scenario, beyond):  # or else no setting could pass
        yield _with_impedance("weaker", weakest, beyond)

    scales = [round(_LOW_VOLTAGE * x, 6) for x in each_phase(ordered[0].scenario.grid.phase_scale)]
    yield f"{ordered[0].name} at 95 % voltage", ordered[0], {"grid.phase_scale": scales}
