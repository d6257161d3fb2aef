"""Turns a kernel's source into C, alike for the wheel, a user's kernel and an exported FMU.

`setup.py` runs this file before anything is installed, so it imports nothing of the project.
"""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
KERNEL_DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "infer_types": True,
}
# Cython's own complex arithmetic is inlined; C99's calls a helper for every product.
C_OPTIONS = ("-DCYTHON_CCOMPLEX=0", "-O2", "-g0", "-fno-math-errno")


def built_in_sources() -> list[Path]:
    """The source files of the built-in kernels."""
    return sorted((PACKAGE / "kernels").glob("[!_]*.py"))


def write_unit(source: Path, unit: Path, checked: bool = False) -> Path:
    """Write the Cython file `unit`, which joins a kernel's source to the shared entry points."""
    chosen = KERNEL_DIRECTIVES | {"cdivision": not checked}
    directives = ", ".join(f"{name}={value}" for name, value in chosen.items())
    included = (source.resolve(), PACKAGE / "kernels" / "entry.pxi")
    text = f"# cython: {directives}\n" + "".join(f"include {p.as_posix()!r}\n" for p in included)
    # An unchanged file keeps its date, so that nothing is rebuilt.
    if not unit.exists() or unit.read_text(encoding="utf-8") != text:
        unit.parent.mkdir(parents=True, exist_ok=True)
        unit.write_text(text, encoding="utf-8")
    return unit
