"""Compiles the Cython modules and puts the Modelica library and scenarios inside the packages.

LCLSIM_BUILD_ONLY, a pattern such as "*master*", limits the build to matching modules.
LCLSIM_CHECKED=1 restores Cython's bounds and division checks.
"""

import io
import os
import runpy
import shutil
import sys
from contextlib import redirect_stderr
from fnmatch import fnmatch
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

DATA_FOLDERS = {"modelica": "fmu_build/data/modelica", "scenarios": "lclsim/data/scenarios"}
CHECKED = os.environ.get("LCLSIM_CHECKED") == "1"
TRANSLATION = runpy.run_path("pycontrollers/translation.py")
DIRECTIVES = TRANSLATION["directives"](CHECKED)
# Loops over three legs must unroll, and a pair of numbers that were stored singly is slow to load.
C_OPTIONS = ["-O3", "-fno-tree-slp-vectorize", "-g0", "-fno-math-errno"]


class BuildWithData(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for source, target in DATA_FOLDERS.items():
                shutil.copytree(source, Path(self.build_lib, target), dirs_exist_ok=True)


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [str(source)],
        include_dirs=["pycontrollers/include"],
        # Cython's own complex arithmetic is inlined; C99's calls a helper for every product.
        define_macros=[("CYTHON_CCOMPLEX", "0")],
        extra_compile_args=[] if os.name == "nt" else C_OPTIONS,
    )


def kernel_extensions() -> list[Extension]:
    return [
        extension(
            f"pycontrollers.kernels._{source.stem}",
            TRANSLATION["write_unit"](source, Path("build/kernels", f"_{source.stem}.pyx")),
        )
        for source in TRANSLATION["built_in_sources"]()
    ]


def extensions() -> list[Extension]:
    return kernel_extensions() + [
        extension(".".join(source.with_suffix("").parts), source)
        for package in ("pycontrollers", "lclsim")
        for source in sorted(Path(package).rglob("*.pyx"))
    ]


def translated(modules: list[Extension]) -> list[Extension]:
    messages = io.StringIO()
    try:
        with redirect_stderr(messages):
            return cythonize(modules, build_dir="build/cython", compiler_directives=DIRECTIVES)
    finally:
        sys.stderr.write(TRANSLATION["in_terms_of_source"](messages.getvalue()))


wanted = [e for e in extensions() if fnmatch(e.name, os.environ.get("LCLSIM_BUILD_ONLY", "*"))]
setup(
    ext_modules=translated(wanted),
    cmdclass={"build_py": BuildWithData},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
