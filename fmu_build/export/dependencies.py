"""What the outputs of controller and loop FMUs depend on, at a communication point."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fmu_build.description import Variable
from fmu_build.export.control import SampledControl

# They belong to the last sample taken, so nothing that is set can move them before a step.
_PAST = ("I_REF_ALPHA", "I_REF_BETA", "FIRST_PROBE", "FIRST_LAW")

ByRole = Mapping[str, Sequence[Variable]]


def controller_variables(roles: ByRole, control: SampledControl) -> list[Variable]:
    """Return a controller's variables. A delayed command depends on no input of its instant."""
    variables = [each for run in roles.values() for each in run]
    timing = [each.reference for each in variables if each.variability == "fixed"]
    settable = [each.reference for each in variables if each.causality in ("input", "parameter")]
    is_immediate = control.timing.delay == 0 and control.playback is None
    breaker = [each.reference for each in roles["BREAKER_INPUT"]]

    def described(role: str, variable: Variable) -> Variable:
        if role in _PAST:
            return _depending(variable, (), ())
        always = timing + breaker * (role == "BREAKER_OUTPUT")
        return _depending(variable, settable if is_immediate else always, always)

    return [described(role, each) for role, run in roles.items() for each in run]


def loop_variables(roles: ByRole, plant: Sequence[Variable], breaker: int | None) -> list[Variable]:
    """Return a loop's own variables, then those that it keeps of its plant.

    The loop's inputs act in the next step. Only the breaker's decides the start too, through the
    plant's input `breaker`.
    """
    kept = {each.reference for each in plant if each.causality in ("input", "parameter")}
    closed = [each.reference for each in roles["BREAKER_INPUT"]]

    def of_plant(variable: Variable) -> Variable:
        initial = variable.initially_depends_on or ()
        return _depending(
            variable,
            kept.intersection(variable.depends_on or ()),
            [*kept.intersection(initial), *closed * (breaker in initial)],
        )

    own = [
        _depending(each, (), closed * (role == "BREAKER_OUTPUT"))
        for role, run in roles.items()
        for each in run
    ]
    return own + [of_plant(each) for each in plant]


def _depending(variable: Variable, running: Iterable[int], initial: Iterable[int]) -> Variable:
    if variable.causality != "output":
        return variable
    return replace(
        variable, depends_on=tuple(sorted(running)), initially_depends_on=tuple(sorted(initial))
    )
