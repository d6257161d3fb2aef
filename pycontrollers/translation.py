"""How a kernel's source becomes C, alike for the wheel, a user's kernel and an exported FMU.

`setup.py` runs this file before anything is installed, so it imports nothing of the project.
"""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# Cython's own complex arithmetic is inlined; C99's calls a helper for every product.
C_OPTIONS = ("-DCYTHON_CCOMPLEX=0", "-O2", "-g0", "-fno-math-errno")


def directives(checked: bool = False) -> dict[str, int]:
    """Cython's directives for all compiled code.

    Give them to the compiler itself: in a file's header they would not reach the inlined blocks,
    whose division checks would then call Python.
    """
    return {
        "language_level": 3,
        "boundscheck": checked,
        "initializedcheck": checked,
        "wraparound": False,
        "cdivision": not checked,
    }


def built_in_sources() -> list[Path]:
    """The source files of the built-in kernels."""
    return sorted((PACKAGE / "kernels").glob("[!_]*.py"))


def write_unit(source: Path, unit: Path) -> Path:
    """Write the Cython file `unit`, which joins a kernel's source to the shared entry points."""
    included = (source.resolve(), PACKAGE / "kernels" / "entry.pxi")
    text = "# cython: infer_types=True, cpow=True\n"
    text += "".join(f"include {path.as_posix()!r}\n" for path in included)
    # An unchanged file keeps its date, so that nothing is rebuilt.
    if not unit.exists() or unit.read_text(encoding="utf-8") != text:
        unit.parent.mkdir(parents=True, exist_ok=True)
        unit.write_text(text, encoding="utf-8")
    return unit
