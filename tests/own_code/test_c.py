"""`type: c`."""

import gc
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lclsim
from fmu_build.errors import BuildError
from lclsim.errors import InputError
from lclsim.execution.inputs import InputFiles
from lclsim.export.firmware import firmware_library
from lclsim.scenario.writing import dump_scenario
from lclsim.simulation.preflight import preflight

BARE = """#include "controller.h"
void controller_init(Controller *c, const Measurements *m) {}
void controller_step(Controller *c, const Measurements *m, const References *w, Command *out) {
%s
}
"""
FAULTY = """
    if (m->t > 0.00095 && w->q == 1) *(volatile int *)8 = 1;
    if (w->q == 2) __builtin_exit(0);
    if (m->t > 0.00095 && w->q == 3) out->legs[1] = __builtin_nan("");
"""


def with_c(scenario, source, **keys):
    controller = {"type": "c", "source": source, "sample_time": 1e-4, **keys}
    return scenario.with_values({"controller": controller})


def bare(folder, body, before=""):
    (folder / "law.c").write_text(before + BARE % body)
    return folder


@pytest.fixture(scope="module")
def faulty(basic, tmp_path_factory):
    return with_c(basic, bare(tmp_path_factory.mktemp("faulty"), FAULTY))


@pytest.mark.parametrize(
    "values",
    [
        {"start": "steady"},
        pytest.param(
            {"controller": {"type": "direct_mpc"}, "converter.levels": 3}, marks=pytest.mark.slow
        ),
    ],
)
def test_an_export_gives_the_waveforms_of_its_kernel(basic, values, tmp_path):
    scenario = basic.with_values({"duration": 0.1, "output.probes": "all", **values})
    firmware_library(scenario, "double", None)[0].write(tmp_path)
    own = with_c(scenario, tmp_path, sample_time=scenario.controller.sample_time)
    expected, found = lclsim.run(scenario).waveforms, lclsim.run(own).waveforms
    for name in ("i_grid_a", "i_ref_beta", "probe_i_d"):
        np.testing.assert_allclose(found[name], expected[name], atol=1e-8)


def test_settings_default_to_the_header_and_follow_events(basic, resonant):
    def error(**keys):
        scenario = with_c(basic, resonant, **keys).with_values({"output.probes": ["error"]})
        return lclsim.run(scenario).waveforms["probe_error"]

    np.testing.assert_array_equal(error(), error(settings={"gain": 6}))
    assert error()[-1] < 0.1
    event = {"at": 0.2, "set": {"controller.settings.gain": -6}}
    scenario = with_c(basic, resonant, settings={"gain": 6}).with_values({"events": [event]})
    assert lclsim.run(scenario).divergence.time > 0.2


def test_globals_start_afresh_and_no_copy_stays_loaded(basic, resonant):
    scenario = with_c(basic, resonant)
    with lclsim.Simulation(scenario) as first, lclsim.Simulation(scenario) as second:
        readings = [(first.step().i_grid, second.step().i_grid) for _ in range(50)]
        assert all(a == b for a, b in readings)
        for _ in range(30):
            first.reset()
        assert [first.step().i_grid for _ in range(50)] == [a for a, _ in readings]
        if sys.platform == "linux":
            gc.collect()
            maps = Path("/proc/self/maps").read_text().splitlines()
            assert 2 <= len({line.split()[5] for line in maps if "/controller.so" in line}) < 10


def test_a_header_elsewhere_is_followed_and_shipped(basic, tmp_path):
    (folder := tmp_path / "src").mkdir()
    (folder / "notes.txt").touch()
    bare(folder, "out->i_reference.real = AIM * TIMES;", '#include "../aim.h"\n')
    scenario = with_c(basic, folder, defines={"TIMES": 2}).with_values({"duration": 0.02})
    for aim in (3, 4):
        (tmp_path / "aim.h").write_text(f"#define AIM {aim}\n")
        assert lclsim.run(scenario).waveforms["i_ref_alpha"][0] == 2 * aim
    assert set(InputFiles().of(scenario)) == {tmp_path / "aim.h", folder / "law.c"}


@pytest.mark.parametrize(
    "body", ["out->legs[0] = gian;", "extern int adc; out->legs[0] = adc;", "read_adc();"]
)
def test_a_fault_in_the_code_names_file_and_line(basic, body, tmp_path):
    with pytest.raises((BuildError, InputError), match=r"law\.c:4"):
        preflight(with_c(basic, bare(tmp_path, body)))


def test_what_contradicts_the_header_is_named(basic, resonant, tmp_path):
    with pytest.raises(InputError, match=r'CONTROLLER_SAMPLE_TIME .* is "100 us"'):
        preflight(with_c(basic, resonant, sample_time=5e-5))
    with pytest.raises(InputError, match=r'settings\.gian.*did you mean "gain"'):
        preflight(with_c(basic, resonant, settings={"gian": 1}))
    header = Path(shutil.copytree(resonant, tmp_path / "c")) / "controller.h"
    header.write_text(header.read_text() + "#define CONTROLLER_DELAY 2\n")
    assert "CONTROLLER_DELAY" in preflight(with_c(basic, header.parent))[0]
    header.write_text(header.read_text().replace("Real v_dc;", "Real v_dc, heat;"))
    with pytest.raises((BuildError, InputError), match="Measurements has heat"):
        preflight(with_c(basic, header.parent))


def test_checking_runs_nothing(basic, tmp_path):
    mark = tmp_path / "ran"
    early = f'__attribute__((constructor)) static void f(void) {{ fclose(fopen("{mark}", "w")); }}'
    scenario = with_c(basic, bare(tmp_path, "", f"#include <stdio.h>\n{early}\n"))
    preflight(scenario)
    assert not mark.exists()
    lclsim.Simulation(scenario).close()
    assert mark.exists()


def test_a_command_that_is_no_number_stops_the_run(faulty):
    divergence = lclsim.run(faulty.with_values({"reference.q": 3})).divergence
    assert (divergence.signal, divergence.time) == ("leg_b", pytest.approx(0.001))


@pytest.mark.skipif(sys.platform == "win32", reason="it has no signals to catch")
@pytest.mark.parametrize(
    ("q", "words"),
    [(1, "0.001 s: it used a bad address"), pytest.param(2, "called exit", marks=pytest.mark.slow)],
)
def test_a_crash_ends_the_command_with_a_message(faulty, q, words, tmp_path):
    (file := tmp_path / "s.yaml").write_text(dump_scenario(faulty.with_values({"reference.q": q})))
    command = [sys.executable, "-m", "lclsim", "run", file, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "crashed in controller_step" in done.stderr
    assert words in json.loads(done.stdout)["message"]


@pytest.mark.slow
def test_a_crash_in_a_sweep_costs_one_row(faulty):
    rows = lclsim.sweep(faulty.with_values({"expect": None}), {"reference.q": [1, 2, 0]}, jobs=1)
    assert [row["status"] == "crashed" for row in rows] == [True, True, False]


def test_exports_refuse_it_by_name(basic, resonant, tmp_path):
    with pytest.raises(InputError, match="c cannot be exported"):
        lclsim.export_fmu(with_c(basic, resonant), "controller", tmp_path / "k.fmu")


@pytest.mark.slow
def test_tuning_finds_a_setting_and_refuses_a_misspelt_one(basic, resonant):
    scenario = with_c(basic, resonant, settings={"gain": 30})
    assert lclsim.tune(scenario, budget=3, jobs=1).settings["controller.settings.gain"] < 30
    with pytest.raises(InputError, match=r"none of the settings tried has a result.*gian"):
        lclsim.tune(scenario, vary={"controller.settings.gian": [3, 6]}, budget=2, jobs=1)
