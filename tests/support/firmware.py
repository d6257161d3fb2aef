"""Compiling exported C as strictly as a firmware project would."""

import subprocess

from fmu_build.toolchain import find_c_compiler, find_zig

STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wdouble-promotion", "-Werror"]


def assert_clean_c(folder):
    """With this machine's compiler, and with zig's clang if that is installed."""
    for compiler in filter(None, (find_c_compiler(), find_zig())):
        for source in folder.rglob("*.c"):
            options = [*STRICT, "-O1", f"-I{folder}", "-c", source, "-o", folder / "scratch.o"]
            done = subprocess.run([*compiler.command, *options], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
