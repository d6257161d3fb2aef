"""A user's controller as an FMU: the kernel and the plain class of the tutorial."""

import gc
import zipfile
from importlib.util import find_spec

import pytest
from fmpy import read_model_description
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from support.exported import (
    DURATION,
    Instance,
    code_in_manual,
    example,
    exported,
    largest_error,
    manual_script,
)

from fmu_build import BuildError
from fmu_build.export.c_extraction import extract
from lclsim import InputError
from lclsim.export import export_fmu

needs_pythonfmu = pytest.mark.skipif(
    not find_spec("pythonfmu"), reason="PythonFMU is not installed"
)


def own(folder, key, name, **values):
    file = name.partition(":")[0]
    if not (folder / file).exists():
        (folder / file).write_text(code_in_manual("own-controller.md", file))
    section = {"type": "python", key: str(folder / name), "settings": {"gain": 6}}
    return example("basic", {"controller": section} | values)


def test_a_kernel_exports_like_a_built_in_one(basic, tmp_path):
    scenario = own(tmp_path, "source", "my_kernel.py")
    controller = exported(scenario, "controller", tmp_path)
    assert validate_fmu(str(controller)) == []
    rows = manual_script().couple(basic("plant"), controller, DURATION, {"gain": 4.5})
    assert largest_error(rows, scenario.with_values({"controller.settings.gain": 4.5})) < 1e-6


def test_a_kernel_that_calls_python_is_refused(tmp_path):
    code = "static void helper(void) { PyErr_Clear(); }\nstatic void step(void) { helper(); }"
    with pytest.raises(BuildError, match=r"k.py: helper needs Python \(PyErr_Clear\)"):
        extract(code, ["step"], tmp_path / "k.py")


@needs_pythonfmu
def test_a_plain_class_gives_the_waveforms_of_a_run_and_says_that_it_needs_python(basic, tmp_path):
    scenario = own(tmp_path, "class", "my_control.py:MyController")
    controller = tmp_path / "mine.fmu"
    (warning,) = export_fmu(scenario, "controller", controller)
    assert "needs Python" in warning
    description = read_model_description(controller)
    assert "Needs Python" in description.description
    assert description.coSimulation.needsExecutionTool
    assert validate_fmu(str(controller)) == []
    for delay, gain in ((1, 6), (0, 4.5)):
        values = {"delay": delay, "gain": gain}
        rows = manual_script().couple(basic("plant"), controller, DURATION, values)
        changed = scenario.with_values({"converter.delay": delay, "controller.settings.gain": gain})
        assert largest_error(rows, changed) < 1e-6


@needs_pythonfmu
def test_a_plain_class_takes_its_modules_along_and_reports_its_faults(tmp_path, capfd):
    (tmp_path / "unrelated.py").write_text("")
    (tmp_path / "exported_limit.py").write_text("LAST = 1.5e-4")
    (tmp_path / "faulty.py").write_text(
        "from exported_limit import LAST\n"
        "class Faulty:\n"
        "    def __init__(self, gain): self.gain = gain\n"
        "    def step(self, measured, wanted):\n"
        "        return [self.gain / 10 / (measured.t < LAST)] * 3\n"
    )
    path = exported(own(tmp_path, "class", "faulty.py:Faulty"), "controller", tmp_path)
    with zipfile.ZipFile(path) as archive:
        files = {name for name in archive.namelist() if name.startswith("resources/user/")}
    assert files == {"resources/user/faulty.py", "resources/user/exported_limit.py"}
    (tmp_path / "faulty.py").unlink()
    with Instance(path) as controller:
        controller.step(1e-4)
        assert controller["legs[1]"] == 0.6
        controller.set({"gain": 2.5})
        controller.step(1e-4)
        assert controller["legs[1]"] == 0.25
        with pytest.raises(FMICallException):
            controller.step(1e-4)
    gc.collect()  # crashed when an exception had passed through PythonFMU
    log = capfd.readouterr().err
    assert "Faulty failed at t = 0.0002 s" in log
    assert "ZeroDivisionError" in log


@needs_pythonfmu
@pytest.mark.parametrize(
    ("part", "fmi", "message"), [("loop", 2, "no Python inside"), ("controller", 3, "FMI 2 only")]
)
def test_what_a_plain_class_cannot_be_is_refused(part, fmi, message, tmp_path):
    with pytest.raises(InputError, match=message):
        exported(own(tmp_path, "class", "my_control.py:MyController"), part, tmp_path, fmi)
