"""What is rebuilt, what is not, and what happens to a cache under stress."""

import os
import re
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
from support.fmus import Instance, write_model

from fmu_build import (
    BuildError,
    ModelSpec,
    build_fmu,
    find_c_compiler,
    library_folder,
    sources,
    toolchain,
)
from fmu_build.cache import DIGEST_FILE, ensure_entry, entry_path, folder_digest, is_intact
from lclsim.cli import main

PLANT = ModelSpec("GridConverter.Plants.Plant")

# Waits for a line, so that the test can start several builds at the same moment.
BUILD = """
import sys
from pathlib import Path
from fmu_build import ModelSpec, build_fmu
input()
stages = []
print(build_fmu(ModelSpec("M", (Path(sys.argv[1]),)), on_build=stages.append))
print(len(stages))
print(sorted({"casadi", "scipy"} & sys.modules.keys()))
"""


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LCLSIM_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def current_after_a_pulse(folder, values=None):
    with Instance(folder, values) as plant:
        plant.set({"legs[1]": 1})
        plant.step(20e-6)
        return plant["i_conv[1]"]


def test_editing_a_library_equation_rebuilds_and_changing_a_value_does_not(tmp_path, monkeypatch):
    library = shutil.copytree(library_folder(), tmp_path / "GridConverter")
    original = build_fmu(PLANT)
    monkeypatch.setattr(sources, "library_folder", lambda: library)
    stages = []
    assert build_fmu(PLANT, on_build=stages.append) == original
    doubled = current_after_a_pulse(original, {"filter.L1": 6.8e-3, "filter.L2": 3.6e-3})
    usual = current_after_a_pulse(original, {"filter.L1": 3.4e-3, "filter.L2": 1.8e-3})
    assert doubled == pytest.approx(usual / 2, rel=0.02)
    assert build_fmu(PLANT, on_build=stages.append) == original
    assert not stages

    inductor = library / "Components" / "Inductor.mo"
    inductor.write_text(inductor.read_text().replace("L*der(i)", "2*L*der(i)"))
    monkeypatch.setenv("LCLSIM_CACHE", str(tmp_path / "cache"))
    edited = build_fmu(PLANT, on_build=stages.append)
    assert stages
    assert edited.name != original.name
    values = {"filter.L1": 3.4e-3, "filter.L2": 1.8e-3}
    assert current_after_a_pulse(edited, values) == pytest.approx(doubled, rel=1e-9)


def test_the_plants_name_nothing_in_the_packages_that_are_not_watched_for_them():
    unused = sources.unused_folders(PLANT)
    assert len(unused) == 4
    assert all(folder.is_dir() for folder in unused)
    for source in sources.read_sources(PLANT):
        if not any(map(source.path.is_relative_to, unused)):
            code = re.sub(r'"(?:\\.|[^"\\])*"', "", source.text)
            assert not [folder.name for folder in unused if folder.name in code], source.path


def test_two_processes_build_once_and_the_other_loads_no_compiler(tmp_path, own_cache):
    spec = write_model(tmp_path, "output Real y = 3*time;")
    command = [sys.executable, "-c", BUILD, str(spec.files[0])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen(command, **pipes) for _ in range(2)]
    for process in processes:
        process.stdin.write("\n")
        process.stdin.flush()
    waiter, builder = sorted(process.communicate()[0].splitlines() for process in processes)
    assert waiter == [builder[0], "0", "[]"]
    assert builder[1] == "2"
    with Instance(builder[0]) as model:
        model.step(2.0)
        assert model["y"] == pytest.approx(6)


def test_damage_and_edits_are_noticed_after_a_hit_in_the_same_process(tmp_path, own_cache):
    spec = write_model(tmp_path, "output Real y = 1;")
    time.sleep(0.06)  # or the file counts as too fresh to remember
    folder = build_fmu(spec)
    assert build_fmu(spec) == folder
    (binary,) = folder.glob("binaries/*/*")
    binary.write_bytes(binary.read_bytes()[:1000])
    with Instance(build_fmu(spec)) as model:
        assert model["y"] == 1
    write_model(tmp_path, "output Real y = 2;")
    with Instance(build_fmu(spec)) as model:
        assert model["y"] == 2


def fill(folder):
    (folder / "file").write_text("content")


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: (entry / "file").write_text("CONTENT"),
        lambda entry: (entry / "file").unlink(),
        lambda entry: (entry / ".digest").write_bytes(b"\xff"),
        lambda entry: (shutil.rmtree(entry), entry.write_text("now a file")),
        lambda entry: entry.rename(entry.with_name(f"{entry.name}.partial")),
    ],
)
def test_a_damaged_entry_is_built_again(own_cache, damage):
    entry = ensure_entry(entry_path("thing", ["a"]), fill)
    damage(entry)
    assert not is_intact(entry)
    assert (ensure_entry(entry, fill) / "file").read_text() == "content"


def test_an_interrupted_build_leaves_no_entry(own_cache):
    def interrupted(folder):
        fill(folder)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ensure_entry(entry_path("thing", ["a"]), interrupted)
    assert not [path for path in own_cache.iterdir() if path.is_dir()]


def test_a_cache_that_cannot_be_written_names_the_remedy(own_cache):
    own_cache.write_text("a file, not a folder")
    with pytest.raises(BuildError, match="set LCLSIM_CACHE"):
        ensure_entry(entry_path("thing", ["a"]), fill)


def test_a_missing_c_compiler_names_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler -O1")
    with pytest.raises(BuildError, match="CC names 'no-such-compiler'"):
        build_fmu(PLANT, "builtin")
    monkeypatch.delenv("CC")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(BuildError, match="pip install ziglang"):
        find_c_compiler()


def test_zig_stands_in_for_a_missing_c_compiler(tmp_path, monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    answer = subprocess.run([*find_c_compiler().command, "--version"], capture_output=True)
    assert b"clang" in answer.stdout


# The second writes its output, as a compiler for another processor would.
@pytest.mark.parametrize("script", ["exit 1", 'while [ "$1" != -o ]; do shift; done; echo x >"$2"'])
def test_a_compiler_that_fails_the_trial_is_passed_over(script, own_cache, tmp_path, monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    broken = tmp_path / "bin" / "cc"
    broken.parent.mkdir()
    broken.write_text(f'#!/bin/sh\necho tried >>"$0.log"\n{script}\n')
    broken.chmod(0o755)
    monkeypatch.setenv("PATH", str(broken.parent), prepend=os.pathsep)
    assert find_c_compiler().program != broken
    monkeypatch.setenv("PATH", str(broken.parent))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(BuildError, match=r"trial library \(tried .*bin/cc"):
        find_c_compiler()
    assert broken.with_suffix(".log").read_text() == "tried\n"


def test_the_trial_does_without_the_temporary_folder(own_cache, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "unusable"))
    assert toolchain.trial_failure(find_c_compiler()) is None
    assert not list(own_cache.glob(".trial-*"))


def test_a_quoted_path_in_cc_on_windows(monkeypatch):
    monkeypatch.setattr(toolchain, "sys", SimpleNamespace(platform="win32"))
    words = toolchain._split_command(r'"C:\Program Files\gcc.exe" -m64')
    assert words == [r"C:\Program Files\gcc.exe", "-m64"]


def built_by_an_earlier_process(name):
    entry = entry_path("thing", [name])
    entry.mkdir(parents=True)
    fill(entry)
    (entry / DIGEST_FILE).write_text(folder_digest(entry))
    return entry


def test_pruning_goes_by_the_last_use(own_cache, capsys):
    used, unused = map(built_by_an_earlier_process, "ab")
    for path in own_cache.rglob("*"):
        os.utime(path, (1e9, 1e9))
    use = "import pathlib, sys, fmu_build.cache as c; c.is_intact(pathlib.Path(sys.argv[1]))"
    subprocess.run([sys.executable, "-c", use, used], check=True)
    assert main(["cache", "--prune"]) == 0
    assert "holds 1 entry" in capsys.readouterr().out
    assert used.exists() and not list(own_cache.glob(f"{unused.name}*"))
    assert main(["cache", "--prune", "0"]) == 0
    assert not used.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows itself keeps a loaded library")
def test_pruning_spares_what_a_process_holds_and_what_is_not_ours(own_cache, tmp_path):
    held = [ensure_entry(entry_path("thing", ["new"]), fill)]
    held.append(ensure_entry(built_by_an_earlier_process("old"), fill))
    foreign = [own_cache / name for name in ("notes.txt", f"scan-{'a' * 24}", f"b-{'b' * 24}/x")]
    for path in foreign:
        path.parent.mkdir(exist_ok=True)
        path.write_text("someone else's")
    elsewhere = built_by_an_earlier_process("linked").rename(tmp_path / "elsewhere")
    (own_cache / f"link-{'c' * 24}").symlink_to(elsewhere)
    assert main(["cache", "--prune", "0"]) == 0
    assert all(map(is_intact, [*held, elsewhere])) and all(path.exists() for path in foreign)
