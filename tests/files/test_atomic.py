import errno
import os
import signal
from pathlib import Path

import pytest

from lclsim.errors import InputError
from lclsim.files.atomic import replacing_files, write_text

EARLIER = {"a.csv": "old a", "b.json": "old b", "c.mat": "old c", "notes.txt": "mine"}


@pytest.fixture
def folder(tmp_path):
    for name, text in EARLIER.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def content(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write_results(folder, failure=None):
    with replacing_files(folder, outdated=["b.json", "c.mat"]) as staging:
        (staging / "a.csv").write_text("new a")
        if failure:
            raise failure
        (staging / "b.json").write_text("new b")


def test_results_are_replaced_and_other_files_kept(folder):
    write_results(folder)
    assert content(folder) == {"a.csv": "new a", "b.json": "new b", "notes.txt": "mine"}


def test_an_interruption_leaves_the_earlier_results(folder):
    with pytest.raises(KeyboardInterrupt):
        write_results(folder, KeyboardInterrupt())
    assert content(folder) == EARLIER


def test_a_full_disk_leaves_the_earlier_results(folder):
    with pytest.raises(InputError, match=r"No space left.*earlier results are unchanged"):
        write_results(folder, OSError(errno.ENOSPC, "No space left on device"))
    assert content(folder) == EARLIER


def test_an_interruption_cannot_mix_old_and_new(folder, monkeypatch):
    replace = Path.replace

    def interrupted(path, target):
        replace(path, target)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Path, "replace", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_results(folder)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert content(folder) == {"a.csv": "new a", "b.json": "new b", "notes.txt": "mine"}


def test_a_failure_leaves_no_empty_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write_results(tmp_path / "new", KeyboardInterrupt())
    assert not list(tmp_path.iterdir())


def test_a_file_is_no_folder(folder):
    with pytest.raises(InputError, match=r"notes.txt: is a file"):
        write_text(folder / "notes.txt" / "below" / "x.txt", "text")


def test_only_long_abandoned_work_is_cleared_away(tmp_path):
    for name in (".unfinished-killed", ".unfinished-running"):
        (tmp_path / name).mkdir()
    os.utime(tmp_path / ".unfinished-killed", (0, 0))
    write_text(tmp_path / "a.txt", "text")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".unfinished-running", "a.txt"]
