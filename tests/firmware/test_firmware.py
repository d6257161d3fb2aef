"""The command, the proof and the emulated cost."""

import json
import shutil
import struct
import subprocess
from dataclasses import replace
from importlib.util import find_spec

import pytest
from support.firmware import assert_clean_c

import lclsim
from fmu_build import BuildError, find_c_compiler
from fmu_build.firmware.cross import TARGETS, has_gcc
from fmu_build.firmware.emulation import Processor
from fmu_build.firmware.in_loop import InLoop
from lclsim.cli import main
from lclsim.export.firmware import firmware_library
from lclsim.simulation.control import Control
from lclsim.studies.firmware.cost import cost_on
from lclsim.studies.firmware.proof import prove, run_with
from pycontrollers.controllers import BUILT_IN

STUDY = """\
name: Study */ of a step
duration: 0.3 s
converter: {dc_voltage: 700 V, rated_power: 10 kVA}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, Rc: 0.5 ohm, L2: 2.3 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, frequency: 50 Hz, harmonics: [{order: 5, magnitude: 3 %}]}
controller: {type: pr}
reference: {p: 5 kW}
events:
  - {at: 0.02 s, set: {reference.p: 10 kW}}
"""
needs_emulator = pytest.mark.skipif(not find_spec("unicorn"), reason="needs unicorn")
needs_gcc = pytest.mark.skipif(not has_gcc(), reason="needs Arm's GCC")
needs_zig = pytest.mark.skipif(not find_spec("ziglang"), reason="needs ziglang")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("firmware") / "study.yaml"
    path.write_text(STUDY)
    return lclsim.load_scenario(path)


@pytest.fixture(scope="module")
def exported(study):
    folder = study.path.with_name("out")
    (folder / "examples").mkdir(parents=True)
    (folder / "examples" / "mine.txt").write_text("mine")
    return lclsim.export_firmware(study, out=folder), folder


def recorded(study, library):
    in_loop = InLoop(library, Control(study).kernel)
    run_with(study.with_values({"duration": 0.05}), in_loop.kernel)
    return in_loop.samples()


def test_an_export_is_proven_in_single_precision(exported):
    firmware, folder = exported
    document = json.loads((folder / "firmware.json").read_text())
    assert document["proven"] and not document["warnings"]
    assert 0 < document["differences"][0]["percent"] < 0.1
    assert document["thd"][0]["kernel"] == lclsim.run(firmware.scenario).metrics["thd_percent"]
    assert all((folder / name).is_file() for name in document["files"])
    assert (folder / "examples" / "mine.txt").read_text() == "mine"
    assert "The modulator" in (folder / "controller.h").read_text()
    assert_clean_c(folder)


def test_the_checker_passes_the_library_and_fails_a_changed_one(exported, tmp_path):
    folder = shutil.copytree(exported[1], tmp_path / "port")

    def check():
        sources = [folder / "examples" / "check.c", *folder.glob("*.c")]
        options = ["-std=c99", "-ffp-contract=off", f"-I{folder}", "-o", folder / "check"]
        subprocess.run([*find_c_compiler().command, *options, *sources, "-lm"], check=True)
        return subprocess.run([folder / "check"], capture_output=True, text=True)

    assert check().stdout == "all 1000 steps agree with the recording\n"
    code = folder / "controller.c"
    code.write_text(code.read_text().replace("sqrtf(3.0f)", "1.73f"))
    assert check().returncode == 1


def test_type_c_runs_the_folder_as_the_proof_did(study, exported):
    firmware, folder = exported
    section = {"type": "c", "source": str(folder), "sample_time": "100 us"}
    again = lclsim.run(study.with_values({"controller": section}))
    assert (again.waveforms["i_grid_a"] == firmware.proof.firmware.waveforms["i_grid_a"]).all()


def test_the_proof_fails_for_a_library_that_controls_differently(study, exported):
    library, kernel = exported[0].library, Control(study).kernel
    code = library.files["controller.c"].replace("sqrtf(3.0f)", "1.5f")
    changed = InLoop(replace(library, files=library.files | {"controller.c": code}), kernel)
    faults = prove(study, changed.kernel, "auto", lambda: None, None).faults
    assert any("points apart" in fault for fault in faults)


def test_double_precision_and_events_on_settings(study, tmp_path, capsys):
    event = "events=[{at: 0.1 s, set: {controller.pll_bandwidth: 5 Hz, reference.q: 1 kvar}}]"
    arguments = ["--precision", "double", "--json", "--set", event]
    assert main(["firmware", str(study.path), "--out", str(tmp_path), *arguments]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["proven"] and document["differences"][0]["percent"] < 1e-8
    assert "leave out the changes of controller.pll_bandwidth;" in document["warnings"][0]


def test_bad_requests_are_refused_before_any_work(study, tmp_path):
    (tmp_path / "controller.c").write_text("/* mine */")
    with pytest.raises(lclsim.InputError, match=r"controller\.c: was not written by"):
        lclsim.export_firmware(study, out=tmp_path)
    with pytest.raises(BuildError, match="choose from cortex-m4, cortex-m7"):
        lclsim.export_firmware(study, targets="m4")
    plain = study.with_values({"controller": {"type": "python", "class": "package.module:Mine"}})
    with pytest.raises(lclsim.InputError, match="write the controller as a kernel"):
        lclsim.export_firmware(plain)


@needs_emulator
def test_instructions_and_stack_are_counted_exactly():
    # push {r4, lr}; loop: sub.w r0, r0, #1; cmp r0, #0; it eq; moveq r4, r0; bne loop; pop {r4, pc}
    code = struct.pack("<8H", 0xB510, 0xF1A0, 0x0001, 0x2800, 0xBF08, 0x4604, 0xD1F9, 0xBD10)
    processor = Processor("cortex-m4", {0x100: code})
    assert [processor.call(0x100, rounds) for rounds in (1, 7, 1000)] == [7, 37, 5002]
    assert processor.stack() == 8
    with pytest.raises(BuildError, match="crashed on the emulated cortex-m4"):
        processor.call(0x4000_0000)


@needs_emulator
@pytest.mark.parametrize(
    ("target", "with_gcc"),
    [
        pytest.param("cortex-m4", True, marks=needs_gcc),
        pytest.param("cortex-m4", False, marks=needs_zig),
        pytest.param("cortex-m7", False, marks=needs_zig),
    ],
)
def test_the_emulated_processor_gives_the_proof_s_commands(study, exported, target, with_gcc):
    library = exported[0].library
    samples = recorded(study, library)
    cost = cost_on(TARGETS[target], library, samples, with_gcc)
    assert cost.is_bit_exact and not cost.warnings
    assert 150 < cost.mean_instructions <= cost.worst_instructions < 1500
    assert cost.lowest_clock_hz == pytest.approx(cost.worst_instructions / 100e-6)
    assert 0 < cost.stack_bytes < cost.ram_bytes < 4000


@needs_emulator
@needs_gcc
@pytest.mark.slow
def test_double_precision_in_software_and_a_differing_command_are_reported(study):
    library, _ = firmware_library(study, "double")
    samples = recorded(study, library)
    m4 = cost_on(TARGETS["cortex-m4"], library, samples, True)
    samples.commands[-1, 0] += 0.01
    m7 = cost_on(TARGETS["cortex-m7"], library, samples, True)
    assert "computes it in software" in m4.warnings[0]
    assert (m4.differing_steps, m7.differing_steps, m7.soft_double) == (0, 1, ())
    assert m4.mean_instructions > 5 * m7.mean_instructions


@pytest.mark.slow
@pytest.mark.parametrize("kind", BUILT_IN)
def test_every_built_in_controller_is_proven(study, kind, tmp_path):
    timing = {} if BUILT_IN[kind].modulated else {"sample_time": "20 us"}
    firmware = lclsim.export_firmware(study.with_values({"controller": {"type": kind} | timing}))
    assert not firmware.proof.faults
    assert not any("after an hour" in warning for warning in firmware.warnings)
    firmware.library.write(tmp_path)
    assert_clean_c(tmp_path)


@pytest.mark.slow
def test_resonators_keep_their_tuning_at_4000_samples_a_cycle(study):
    changes = {"controller.sample_time": "5 us", "controller.harmonics": [5]}
    proof = lclsim.export_firmware(
        study.with_values(changes | {"converter.bridge": "averaged"})
    ).proof
    assert proof.differences[0].percent < 0.02


@pytest.mark.slow
def test_angle_and_resonators_do_not_drift_in_an_hour(study):
    changes = {"converter.bridge": "averaged", "controller.sample_time": "125 us"}
    short = study.with_values(changes | {"duration": 2, "controller.harmonics": [5]})
    in_loop = InLoop(*firmware_library(short, "single"))
    early = lclsim.run(short).metrics
    late = run_with(short.with_values({"duration": 3600}), in_loop.kernel).metrics
    assert late["thd_percent"] == pytest.approx(early["thd_percent"], abs=0.02)
    assert [late["p_w"], late["q_var"]] == pytest.approx([early["p_w"], early["q_var"]], abs=5)


UNWRAPPED = """\
import cython
from cython import double, pointer
from cython.cimports.pycontrollers.blocks.kit import (
    Command, Measurements, References, modulate, phasor, scaled,
)

Settings = cython.struct(sample_time=double)
Controller = cython.struct(sample_time=double, angle=double)
{0}
def configure(c: pointer[Controller], s: pointer[Settings]) -> cython.void:
    c.sample_time = s.sample_time
{0}
def start(c: pointer[Controller], m: pointer[Measurements]) -> cython.void:
    c.angle = 314.159 * m.t
{0}
def step(
    c: pointer[Controller], m: pointer[Measurements], w: pointer[References], o: pointer[Command]
) -> cython.void:
    c.angle += 314.159 * c.sample_time
    modulate(o, scaled(350, phasor(c.angle)), m.v_dc)
""".format("\n@cython.cfunc\n@cython.nogil\n@cython.exceptval(check=False)")


@pytest.mark.slow
def test_a_decorated_kernel_translates_and_its_drift_is_named(study, tmp_path):
    source = tmp_path / "open_loop.py"
    source.write_text(UNWRAPPED)
    own = study.with_values({"controller": {"type": "python", "source": str(source)}})
    warnings = " ".join(lclsim.export_firmware(own, out=tmp_path / "out").warnings)
    assert "open_loop.py reads measured.t" in warnings
    assert "angle changes steadily by 314 a second" in warnings
    assert_clean_c(tmp_path / "out")
