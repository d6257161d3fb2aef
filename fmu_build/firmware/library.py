"""What the translated code may call: functions of C99, and a few small ones of its own."""

import math
import re

_MATH = (
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 "
    "fabs fdim floor fma fmax fmin fmod frexp hypot ldexp log log10 log1p log2 lrint lround modf "
    "nearbyint pow remainder rint round sin sinh sqrt tan tanh trunc"
)
MATH = frozenset(_MATH.split())
"""Each has a twin for single precision, whose name ends in f."""
TESTS = frozenset({"isnan", "isinf", "isfinite", "signbit"})
MEMORY = frozenset({"memcpy", "memmove", "memset"})

CONSTANTS = {
    "M_E": math.e,
    "M_LN2": math.log(2),
    "M_LN10": math.log(10),
    "M_PI_2": math.pi / 2,
    "M_PI_4": math.pi / 4,
    "M_1_PI": 1 / math.pi,
    "M_2_PI": 2 / math.pi,
    "M_SQRT2": math.sqrt(2),
    "M_SQRT1_2": math.sqrt(0.5),
    "INFINITY": math.inf,
    "HUGE_VAL": math.inf,
    "NAN": math.nan,
}

# Signature and statements. C99's own complex product would call a helper of the compiler's.
# `$` marks the suffix of the precision, and each function stands after those that it calls.
HELPERS = {
    "min_real": ("Real (Real a, Real b)", "return b < a ? b : a;"),
    "max_real": ("Real (Real a, Real b)", "return b > a ? b : a;"),
    "min_int": ("long (long a, long b)", "return b < a ? b : a;"),
    "max_int": ("long (long a, long b)", "return b > a ? b : a;"),
    "abs_int": ("long (long a)", "return a < 0 ? -a : a;"),
    "square_of": ("Real (Real a)", "return a * a;"),
    "c_of": ("Complex (Real real, Real imag)", "return (Complex){real, imag};"),
    "c_neg": ("Complex (Complex a)", "return (Complex){-a.real, -a.imag};"),
    "c_conj": ("Complex (Complex a)", "return (Complex){a.real, -a.imag};"),
    "c_abs": ("Real (Complex a)", "return sqrt$(a.real * a.real + a.imag * a.imag);"),
    "c_equal": ("int (Complex a, Complex b)", "return a.real == b.real && a.imag == b.imag;"),
    "c_add": (
        "Complex (Complex a, Complex b)",
        "return (Complex){a.real + b.real, a.imag + b.imag};",
    ),
    "c_sub": (
        "Complex (Complex a, Complex b)",
        "return (Complex){a.real - b.real, a.imag - b.imag};",
    ),
    "c_scale": ("Complex (Real k, Complex a)", "return (Complex){k * a.real, k * a.imag};"),
    "c_mul": (
        "Complex (Complex a, Complex b)",
        "return (Complex){a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};",
    ),
    "c_div": (
        "Complex (Complex a, Complex b)",
        "const Real norm = b.real * b.real + b.imag * b.imag;",
        "const Complex product = c_mul(a, c_conj(b));",
        "return (Complex){product.real / norm, product.imag / norm};",
    ),
    "c_power": (
        "Complex (Complex a, int n)",
        "Complex product = a;",
        "for (int k = 1; k < n; k++) product = c_mul(product, a);",
        "return product;",
    ),
}

_IN_HEADERS = (
    "abs bcopy bzero drem ffs finite gamma ilogb index j0 j1 jn lgamma logb memchr memcmp nan "
    "nextafter remquo rindex scalb scalbn significand strlen tgamma y0 y1 yn"
)
OWN_NAMES = frozenset({*HELPERS, *MEMORY, *MATH, *(f"{name}f" for name in MATH)})
"""What generated code may call where the kernel does not, so that no variable may hide it."""
FILE_NAMES = OWN_NAMES | {
    *_IN_HEADERS.split(),
    *(f"controller_{name}" for name in ("init", "step", "probe", "load_design", "configure")),
    "main",
}
"""What no function, struct or constant may be called."""


def helper_definitions(used: set[str], suffix: str) -> list[str]:
    """Return the C of these helpers and of those that they call."""
    needed, texts = set(used), []
    for name, (signature, *body) in reversed(HELPERS.items()):
        if name in needed:
            needed.update(re.findall(r"\w+(?=\()", " ".join(body)))
            statements = "".join(f"    {line}\n" for line in body).replace("$", suffix)
            head = signature.replace(" (", f" {name}(")
            texts.append(f"static inline {head}\n{{\n{statements}}}")
    return texts[::-1]
