"""What the binaries depend on, and binaries for other platforms."""

import os
import re
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from fmpy import extract
from fmpy.validation import validate_fmu
from support.binaries import dependencies, slices
from support.exported import IMPERFECTIONS, LEGS, ROOT, SIGNALS, Instance, example, exported

from fmu_build.builtin import fmi_headers
from fmu_build.export import assembly
from fmu_build.layout import binary_folders
from fmu_build.toolchain import PLATFORMS, compiler_for, find_zig

PARTS = ["plant", "controller", "loop"]
C_LIBRARY = re.compile(
    r"lib(c|m|dl|pthread)\.so\.\d|ld-linux.*|kernel32\.dll|api-ms-win-crt-.*|/usr/lib/libSystem\.B\.dylib"
)


def cross(test):
    test = pytest.mark.skipif(
        not os.environ.get("LCLSIM_TEST_CROSS"),
        reason="a first cross build takes minutes; set LCLSIM_TEST_CROSS=1",
    )(test)
    return pytest.mark.skipif(find_zig() is None, reason="ziglang is not installed")(test)


def scenario_for(part):
    return example("basic", IMPERFECTIONS if part == "loop" else {})


def checked_binaries(path):
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.startswith("binaries/")]
        binaries = {name.split("/")[1]: archive.read(name) for name in names}
    for data in binaries.values():
        needed = dependencies(data)
        assert needed
        assert [name for name in needed if not C_LIBRARY.fullmatch(name)] == []
        assert not re.search(rb"\0_?Py[A-Z_]\w{4}", data)
    return binaries


@pytest.mark.parametrize("part", PARTS)
def test_a_binary_needs_only_the_c_library(part, basic):
    assert len(checked_binaries(basic(part))) == 1


def test_fmi_2_has_the_folders_of_its_fifth_revision(monkeypatch):
    monkeypatch.setattr("fmu_build.layout.host_platform", lambda: PLATFORMS["aarch64-linux"])
    assert {name: binary_folders(each, 2) for name, each in PLATFORMS.items()} == {
        "x86_64-linux": ["linux64"],
        "x86_64-windows": ["win64"],
        "x86_64-darwin": ["darwin64"],
        "aarch64-linux": ["aarch64-linux", "linux64"],
        "aarch64-windows": ["aarch64-windows"],
        "aarch64-darwin": ["aarch64-darwin", "darwin64"],
    }


def test_each_processors_library_reaches_its_folder_in_fmi_2(tmp_path, monkeypatch):
    monkeypatch.setattr("fmu_build.export.platforms.compiler_for", lambda platform: None)
    monkeypatch.setattr(assembly, "_library", lambda _, platform, report: repr(platform).encode())
    names = ["x86_64-linux", "aarch64-linux", "aarch64-windows"]
    with zipfile.ZipFile(exported(example(), "controller", tmp_path, platforms=names)) as archive:
        binaries = {
            x.split("/")[1]: archive.read(x) for x in archive.namelist() if "binaries/" in x
        }
    for name, folder in zip(names, ["linux64", *names[1:]], strict=True):
        assert binaries[folder] == repr(PLATFORMS[name]).encode()


@cross
@pytest.mark.parametrize("part", PARTS)
def test_fmi_3_takes_every_platform(part, tmp_path):
    path = exported(scenario_for(part), part, tmp_path, 3, platforms=list(PLATFORMS))
    assert validate_fmu(str(path)) == []
    assert checked_binaries(path).keys() == PLATFORMS.keys()


@cross
def test_fmi_2_has_one_universal_binary_for_macos(tmp_path):
    path = exported(example(), "controller", tmp_path, platforms=["macos"])
    libraries = slices(checked_binaries(path)["darwin64"])
    assert set(libraries) == {0x01000007, 0x0100000C}
    assert all(data[4:8] == kind.to_bytes(4, "little") for kind, data in libraries.items())


@cross
@pytest.mark.skipif(not shutil.which("wine"), reason="wine is not installed")
@pytest.mark.parametrize(
    ("part", "step", "name", "value", "outputs"),
    [
        ("plant", 1e-3, "legs[1]", 0.7, SIGNALS),
        ("controller", 100e-6, "v_dc", 700, LEGS),
        ("loop", 1.234e-3, "p_ref", 5e3, SIGNALS),
    ],
    ids=PARTS,
)
def test_windows_gives_the_same_numbers(part, step, name, value, outputs, tmp_path_factory):
    folder, count = tmp_path_factory.mktemp(part), 200
    path = exported(scenario_for(part), part, folder, platforms=["windows", "linux"])
    checked_binaries(path)
    with Instance(path, {name: value}) as instance:
        expected = [(instance.step(step), instance.get(outputs))[1] for _ in range(count)]
    numbers = [instance.variables[each].valueReference for each in (name, *outputs)]

    extract(path, folder / "fmu")
    compiler = compiler_for(PLATFORMS["x86_64-windows"]).command
    source = ROOT / "tests" / "support" / "run_fmu.c"
    build = [*compiler, "-O2", "-g0", f"-I{fmi_headers()}", source, "-o", "run_fmu.exe"]
    subprocess.run(build, cwd=folder, check=True)
    words = [f"fmu\\binaries\\win64\\{path.stem}.dll", instance.description.guid, step, count]
    words += [numbers[0], value, *numbers[1:]]
    prefix = os.environ.get("WINEPREFIX") or str(tmp_path_factory.getbasetemp() / "wine")
    with (folder / "rows.txt").open("w") as rows:  # wine's server would hold a pipe open
        subprocess.run(
            ["wine", "run_fmu.exe", *map(str, words)],
            cwd=folder,
            env=os.environ | {"WINEPREFIX": prefix, "WINEDEBUG": "-all"},
            stdout=rows,
            check=True,
        )
    error = abs(np.loadtxt(folder / "rows.txt") - expected).max() / abs(np.array(expected)).max()
    print(f"{part}: largest difference {error:.1e} of the peak")
    assert np.ptp(expected, axis=0).max() > 0.1
    assert error < 1e-9
