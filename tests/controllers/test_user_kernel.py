import ctypes
import subprocess
import sys
import sysconfig

import pytest
from support.kernel_calls import KernelCalls, noisy_operation
from support.plants import PLANTS

from fmu_build import find_c_compiler
from pycontrollers.controllers import BUILT_IN
from pycontrollers.errors import SetupError
from pycontrollers.interface import References
from pycontrollers.translation import C_OPTIONS
from pycontrollers.user_kernel import compile_kernel, kernel_settings, translate

NOMINAL = PLANTS["weights2022"].nominal()
PI = BUILT_IN["pi"]()
SOURCE = PI.kernel().source.read_text(encoding="utf-8")
FAULT = "m.i_conv - m.i_grid"
FAULT_LINE = SOURCE[: SOURCE.index(FAULT)].count("\n") + 1
STANDALONE = """
#include "Python.h"
#undef PyMODINIT_FUNC
#define PyMODINIT_FUNC static PyObject*
#include "kernel_unit.c"
void* entries[] = {kernel_configure, kernel_start, kernel_step, kernel_probe};
size_t size(void) { return kernel_size(); }
"""


@pytest.fixture(scope="module")
def copied(tmp_path_factory):
    source = tmp_path_factory.mktemp("kernel") / "Jürgen's PI.py"
    source.write_text(SOURCE, encoding="utf-8-sig", newline="\r\n")
    return source, compile_kernel(source, source.parent / "cache")


def test_a_copy_of_a_built_in_kernel_gives_the_same_commands(copied):
    _, kernel = copied
    values = {"voltage_feedforward": True, "measured_share": 0.75, "decoupling": 1}
    values |= {"controlled_current": 0, "pll": "srf"}
    own = KernelCalls(kernel, kernel_settings(kernel, NOMINAL, 100e-6, values))
    built_in = KernelCalls(PI.kernel(), BUILT_IN["pi"](pll="srf").kernel_settings(NOMINAL))
    for _, measured in noisy_operation(NOMINAL, 100e-6, 10, 50):
        wanted = References(p=3000)
        assert own.step(measured, wanted) == pytest.approx(built_in.step(measured, wanted))


def test_the_cache_is_used_until_the_source_changes_or_an_entry_is_damaged(copied, tmp_path):
    source, kernel = copied
    cache, absent = source.parent / "cache", ["no-such-compiler"]
    assert compile_kernel(source, cache, absent) is kernel

    def refuse(_):
        raise InterruptedError

    edited = tmp_path / "edited.py"
    edited.write_bytes(source.read_bytes().replace(b"0.05", b"0.06"))
    with pytest.raises(InterruptedError):
        compile_kernel(edited, cache, on_build=refuse)
    for entry in cache.iterdir():
        (tmp_path / entry.name).write_bytes(entry.read_bytes()[:1000])
    with pytest.raises(InterruptedError):
        compile_kernel(source, tmp_path, on_build=refuse)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"gain": 1}, "no setting 'gain'.*integral_gain"),
        ({"L1": 1}, "no setting 'L1'"),
        ({"bandwidth": "3 Hz"}, "must be a number"),
        ({"pll_bandwidth": -1}, "pll_bandwidth"),
    ],
)
def test_bad_settings_are_named(copied, values, cause):
    with pytest.raises(SetupError, match=cause):
        kernel_settings(copied[1], NOMINAL, 100e-6, values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def step(:\n", r"mine\.py:1: "),
        ("import cython\nGAIN = 3.0\n", r"mine\.py:2: .*top level"),
        ("", "Settings, Controller, configure, start, step missing"),
        (SOURCE.replace(FAULT, "m.i_conv - unknown"), rf"mine\.py:{FAULT_LINE}:.*unknown"),
        (SOURCE.replace(FAULT, "sum([m.i_conv])"), rf"mine\.py:{FAULT_LINE}:.*(gil|GIL)"),
        (SOURCE[: SOURCE.index("def probe")], "nothing fills the struct Probes"),
    ],
    ids=["syntax", "constant", "empty", "name", "object", "probe"],
)
def test_a_faulty_kernel_is_refused_with_its_line(tmp_path, text, cause):
    (tmp_path / "mine.py").write_text(text, encoding="utf-8")
    with pytest.raises(SetupError, match=cause):
        compile_kernel(tmp_path / "mine.py", tmp_path / "cache")


@pytest.mark.skipif(sys.platform != "linux", reason="needs the GNU linker's --no-undefined")
def test_a_decorated_kernel_may_keep_a_plain_python_function(tmp_path):
    decorators = "@cython.cfunc\n@cython.nogil\n@cython.exceptval(check=False)\n"
    source = tmp_path / "decorated.py"
    text = SOURCE.replace("\ndef ", f"\n{decorators}def ") + "\ndef about():\n    return {}\n"
    source.write_text(text, encoding="utf-8")
    assert "kernel_step" in translate(source, tmp_path).read_text(encoding="utf-8")


def test_a_translated_kernel_links_without_python(tmp_path):
    translate(PI.kernel().source, tmp_path)
    (tmp_path / "alone.c").write_text(STANDALONE, encoding="utf-8")
    command = [*find_c_compiler().command, *C_OPTIONS, f"-I{sysconfig.get_path('include')}"]
    command += ["-shared", "-fPIC", "alone.c", "-o", "alone.so", "-Wl,--no-undefined", "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert ctypes.CDLL(str(tmp_path / "alone.so")).size() == PI.kernel().size


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_another_encoding_is_named_as_the_cause(tmp_path, encoding):
    (tmp_path / "mine.py").write_text(f"# 20 µF\n{SOURCE}", encoding=encoding)
    with pytest.raises(SetupError, match=r"mine\.py: this file is not UTF-8"):
        compile_kernel(tmp_path / "mine.py", tmp_path / "cache")
