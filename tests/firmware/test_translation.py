"""The C must mean what the compiled kernel means, and read like its source."""

import ctypes
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.firmware import assert_clean_c

import fmu_build
from fmu_build import BuildError
from fmu_build.firmware import text
from fmu_build.firmware.in_loop import COLUMNS, InLoop
from fmu_build.firmware.program import Setting, translate
from pycontrollers.user_kernel import compile_kernel

CONSTRUCTS = Path(__file__).with_name("constructs.py")
CALL = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)


@pytest.fixture(scope="module")
def kernel():
    return compile_kernel(CONSTRUCTS, fmu_build.cache_folder() / "kernels")


@pytest.fixture(scope="module")
def libraries(kernel):
    setting = Setting("A title */ with a trap", 1e-4, 1, True)
    return {
        precision: translate(kernel, {"gain": 3.0}, replace(setting, precision=precision))
        for precision in ("single", "double")
    }


def answers(kernel):
    """Commands and probes for random inputs."""
    inputs = np.random.default_rng(1).uniform(-1.5, 1.5, (300, sum(COLUMNS[:2])))
    memory, gain = np.zeros(kernel.size // 8 + 1), np.array([3.0])
    commands, probes = np.zeros((300, COLUMNS[2])), np.zeros((300, len(kernel.probes)))
    c = memory.ctypes.data
    CALL(kernel.configure)(c, gain.ctypes.data, None, None, None)
    CALL(kernel.start)(c, inputs.ctypes.data, None, None, None)
    for row, command, probe in zip(inputs, commands, probes, strict=True):
        arguments = (c, row.ctypes.data, row[COLUMNS[0] :].ctypes.data, command.ctypes.data)
        CALL(kernel.step)(*arguments, None)
        CALL(kernel.probe)(*arguments, probe.ctypes.data)
    return np.hstack([commands, probes])


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 2e-4)])
def test_every_construct_computes_what_cython_computes(kernel, libraries, precision, tolerance):
    in_loop = InLoop(libraries[precision], kernel)
    expected = answers(kernel)
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(answers(in_loop.kernel), expected, tolerance, tolerance)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_it_compiles_without_a_warning(libraries, precision, tmp_path):
    libraries[precision].write(tmp_path)
    assert_clean_c(tmp_path)


def test_names_and_comments_are_kept_and_unused_parts_are_not(libraries):
    header, code = (libraries["single"].files[f"controller.{end}"] for end in "hc")
    assert "Real gain;  /* kept beside its member */" in header
    assert "only_reported" not in header
    assert "static inline Real loops(Controller *c, int n)" in code
    assert "n -= 1;  /* the bound was read once */" in code
    assert "/* A comment of its own line */" in code
    assert not re.search(r"\b(goto|double|configure|norm2|complex\.h|t_\d)\b", code)
    assert [line for line in (header + code).splitlines() if len(line) > 100] == []


def test_it_has_no_variable_outside_the_controller(libraries, tmp_path):
    for source in libraries["single"].write(tmp_path):
        command = [*fmu_build.find_c_compiler().command, "-S", "-o", "-", source]
        assembly = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        assert not re.search(r"^\s*\.(data|bss|l?comm)\b|malloc", assembly, re.MULTILINE)


REFUSED = """\
import cython
from cython import double, pointer, void
from cython.cimports.libc.stdlib import rand
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(gain=double)
Controller = cython.struct(x=double)


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    {}


def step(
    c: pointer[Controller], m: pointer[Measurements], w: pointer[References], o: pointer[Command]
) -> void:
    pass
"""


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("c.x = rand()", "the call of rand"),
        ("start(c, m)", "recursion"),
        ("c.x = 1e-60", "beyond single precision"),
        ("with cython.cdivision(False): c.x %= 3", "Python's division"),
        ("c.x = abs(cython.cast(cython.longlong, c.x))", "64 bits"),
        ("while c.x: break\n    else: c.x = 1", "a loop with `else`"),
    ],
)
def test_what_has_no_translation_is_refused_with_its_line(kernel, statement, cause, tmp_path):
    source = tmp_path / "mine.py"
    source.write_text(REFUSED.format(statement))
    other = replace(kernel, source=source, probes=())
    object.__setattr__(other, "configured", lambda settings: {"x": 0.0})
    with pytest.raises(BuildError, match=rf"^{re.escape(str(source))}:11: .*{cause}"):
        translate(other, {}, Setting("", 1e-4, 1, True))


def test_a_gain_beyond_single_precision_is_refused(kernel):
    with pytest.raises(BuildError, match=r"gain = 1e\+50, beyond single precision"):
        translate(kernel, {"gain": 1e50}, Setting("", 1e-4, 1, True))


def test_breaking_a_line_changes_only_its_spaces():
    code = "x = " + " + ".join(f"f{n}(a[{n}], g(b, c) * (d - e) ? h : k)" for n in range(9)) + ";"
    for line in (code, f"return outer(inner({code[4:-1]}), 1);"):
        lines = text.wrapped(line, "    ")
        assert max(map(len, lines)) <= 100
        assert "".join("".join(lines).split()) == "".join(line.split())
