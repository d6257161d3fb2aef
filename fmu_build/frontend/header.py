"""Writes model.h, the generated part of an FMU's C code."""

from collections.abc import Sequence
from pathlib import Path

from fmu_build.c_text import c_number, c_string
from fmu_build.frontend import graph
from fmu_build.frontend.c_code import Messages, c_statements
from fmu_build.frontend.ode import Ode
from fmu_build.frontend.solving import Program

_POINT = "const double* p, const double* u, double t, const double* x"

_EVALUATE_THROUGH_WAVES = f"""\
static int model_evaluate({_POINT}, double* dx, double* y) {{
    double angle[N_WAVES + 1], rate[N_WAVES + 1], cosine[N_WAVES + 1], sine[N_WAVES + 1];
    model_waves(p, t, x, angle, rate);
    for (int i = 0; i < N_WAVES; i++) {{
        cosine[i] = cos(angle[i]);
        sine[i] = sin(angle[i]);
    }}
    return model_linear(p, u, x, cosine, sine, dx, y);
}}
"""


def header_text(ode: Ode, parameter_starts: Sequence[float], input_starts: Sequence[float]) -> str:
    """Return model.h, apart from the definition of MODEL_GUID."""
    writer = _Writer(ode)
    starts = zip(
        _slots("p", len(ode.settable)) + _slots("u", len(ode.inputs + ode.discretes)),
        [*parameter_starts, *input_starts, *(float(held.start) for held in ode.discretes)],
        strict=True,
    )
    derived = _slots("p", _parameter_count(ode))[len(ode.settable) :]
    functions = [
        _function(
            "MODEL_COLD static void model_defaults(double* p, double* u)",
            [f"{slot} = {c_number(value)};" for slot, value in starts],
        ),
        writer.function(
            "MODEL_COLD static int model_parameters(double* p)", ode.parameter_program, derived
        ),
        writer.function(
            "MODEL_COLD static int model_initial(const double* p, const double* u, double t, "
            "double* x)",
            ode.initial,
            _slots("x", len(ode.states)),
        ),
        *_dynamics(ode, writer),
        writer.function(f"static inline int model_check({_POINT})", ode.assertions, []),
        writer.function(
            "static inline void model_update(const double* p, const double* u, const double* g, "
            "double* next)",
            ode.update,
            _slots("next", len(ode.discretes)),
        ),
    ]
    cases = [
        f"case {code}: return {c_string(text)};" for text, code in writer.messages.codes.items()
    ]
    lookup = ["switch (code) {", *cases, 'default: return "the model failed";', "}"]
    functions.append(_function("static const char* model_message(int code)", lookup))
    return "\n".join([_sizes(ode), *_nominals(ode), *_newton_support(ode), *functions])


def _parameter_count(ode: Ode) -> int:
    return len(ode.settable) + len(ode.calculated) + len(ode.hidden)


def _slots(array: str, count: int) -> list[str]:
    return [f"{array}[{i}]" for i in range(count)]


def _function(signature: str, statements: Sequence[str]) -> str:
    return "".join([signature, " {\n", *(f"    {line}\n" for line in statements), "}\n"])


class _Writer:
    """Prints programs with the runtime's arrays in place of the model's symbols."""

    def __init__(self, ode: Ode) -> None:
        self.messages = Messages()
        arrays = {
            "p": [quantity.symbol for quantity in ode.settable + ode.calculated] + ode.hidden,
            "u": [quantity.symbol for quantity in ode.inputs + ode.discretes],
            "g": ode.indicators,
            "x": [quantity.symbol for quantity in ode.states],
            "cosine": [wave.cosine for wave in ode.waves],
            "sine": [wave.sine for wave in ode.waves],
        }
        self._names = {ode.time.element_hash(): "t"}
        for array, members in arrays.items():
            self._names.update(zip(graph.keys(members), _slots(array, len(members)), strict=True))

    def function(self, signature: str, program: Program, targets: Sequence[str]) -> str:
        statements = c_statements(program, targets, self._names, self.messages)
        return _function(signature, statements + ([] if " void " in signature else ["return 0;"]))


def _dynamics(ode: Ode, writer: _Writer) -> list[str]:
    results = _slots("dx", len(ode.states)) + _slots("y", len(ode.outputs + ode.indicators))
    if not ode.is_linear:
        signature = f"static int model_evaluate({_POINT}, double* dx, double* y)"
        return [writer.function(signature, ode.dynamics, results)]
    return [
        writer.function(
            "__attribute__((noinline)) static void model_waves(const double* p, double t, "
            "const double* x, double* angle, double* rate)",
            Program([wave.angle for wave in ode.waves] + [wave.rate for wave in ode.waves]),
            _slots("angle", len(ode.waves)) + _slots("rate", len(ode.waves)),
        ),
        writer.function(
            "__attribute__((noinline)) static int model_linear(const double* p, const double* u, "
            "const double* x, const double* cosine, const double* sine, double* dx, double* y)",
            ode.dynamics,
            results,
        ),
        _EVALUATE_THROUGH_WAVES,
    ]


def _sizes(ode: Ode) -> str:
    sizes = {
        "N_INPUTS": len(ode.inputs + ode.discretes),
        "N_MODE_INPUTS": ode.mode_input_count + len(ode.discretes),
        "N_DISCRETES": len(ode.discretes),
        "N_INDICATORS": len(ode.indicators),
        "N_OUTPUTS": len(ode.outputs),
        "N_STATES": len(ode.states),
        "N_CLOCKS": ode.clock_count,
        "N_PARAMETERS": _parameter_count(ode),
        "N_SETTABLE": len(ode.settable),
        "N_WAVES": len(ode.waves),
        "N_CHECKS": len(ode.assertions.checks),
        "MODEL_LINEAR": int(ode.is_linear),
    }
    return "".join(f"#define {name} {value}\n" for name, value in sizes.items())


def _nominals(ode: Ode) -> list[str]:
    if not any(state.nominal for state in ode.states):
        return []
    sizes = ", ".join(c_number(state.nominal or 1.0) for state in ode.states)
    table = f"static const double model_nominals[] = {{{sizes}}};\n"
    return [f"{table}#define STATE_NOMINAL(i) model_nominals[i]\n"]


def _newton_support(ode: Ode) -> list[str]:
    steps = ode.initial.steps + ode.dynamics.steps + ode.assertions.steps
    sizes = [len(step.unknowns) for step in steps if step.by_newton]
    if not sizes:
        return []
    solver = Path(__file__).with_name("newton.h").read_text(encoding="ascii")
    return [f"#define NEWTON_MAX_UNKNOWNS {max(sizes)}\n", solver]
