"""Writing results so that an interruption or a full disk leaves the earlier ones whole."""

import errno
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lclsim.errors import InputError

__all__ = [
    "LockedFileError",
    "check_writable_folder",
    "replacing_file",
    "replacing_files",
    "write_text",
]

_STAGING = ".unfinished-"
_MOST_LOCKED = 20
_SECONDS_UNTIL_ABANDONED = 24 * 3600


class LockedFileError(InputError):
    """A file could not be replaced, so its new content is in the file `beside` it."""

    def __init__(self, locked: Path, beside: Path) -> None:
        super().__init__(
            f"{locked}: is locked, as by a spreadsheet that has it open, and so is out of date; "
            f"the new one is {beside.name}"
        )
        self.beside = beside


def check_writable_folder(folder: Path) -> None:
    """Raise InputError if results could not go into `folder`; call it before long work."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir():
        raise InputError(f"{existing}: is a file, so results cannot go into it; name a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing}: no permission to write here; name another folder")


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C until the block has ended."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is None:
        yield
        return
    received: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        signal.raise_signal(signal.SIGINT)


def _remove_abandoned(folder: Path) -> None:
    """Remove the staging folders of commands that were killed long ago."""
    for staging in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if time.time() - staging.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                shutil.rmtree(staging)


def _put(path: Path, target: Path) -> Path:
    """Move a file to `target`, or beside it if that is locked, and return where it went."""
    for count in range(_MOST_LOCKED):
        name = f"{target.stem}.new{count if count > 1 else ''}{target.suffix}"
        place = target.with_name(name) if count else target
        try:
            path.replace(place)
            return place
        except OSError as error:
            is_locked = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not (is_locked and place.is_file()):
                raise
    raise InputError(f"{target}: is locked, and so are its copies; close them")


def _move_into(folder: Path, staging: Path, outdated: Iterable[str]) -> None:
    written = sorted(staging.iterdir())
    for path in written:
        target = folder / path.name
        if target.is_dir() and not path.is_dir():
            raise InputError(f"{target}: is a folder, so no file can take its name; move it")
        if path.is_file():
            # Some file systems report a full disk only now.
            with path.open("rb+") as file:
                os.fsync(file.fileno())
    locked = None
    with _uninterrupted():
        replaced = Path(tempfile.mkdtemp(dir=staging))
        for path in written:
            target = folder / path.name
            if path.is_dir() and target.exists():
                target.rename(replaced / path.name)
            if (place := _put(path, target)) != target:
                locked = LockedFileError(target, place)
        for name in set(outdated) - {path.name for path in written}:
            (folder / name).unlink(missing_ok=True)
    if locked:
        raise locked


@contextmanager
def replacing_files(folder: Path | str, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder whose content moves into `folder` when the block ends without error.

    Parameters
    ----------
    folder
        Created if need be. Files in it with other names are left alone.
    outdated
        Names of files to remove from `folder` unless they are written anew.
    """
    folder = Path(folder)
    check_writable_folder(folder)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(folder)
    staging = None
    try:
        # Inside the target, because a rename is atomic only within one file system.
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        yield staging
        _move_into(folder, staging, outdated)
        is_new = False
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        # Within another staging folder, it is for the outer block to name the user's folder.
        if not is_full or folder.name.startswith(_STAGING):
            raise
        raise InputError(
            f"{folder}: cannot write: {error.strerror}; earlier results are unchanged; "
            "free some space or name another folder"
        ) from None
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def replacing_file(path: Path | str) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` when the block ends without error."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file")
    with replacing_files(path.parent) as staging:
        yield staging / path.name


def write_text(path: Path | str, text: str) -> None:
    """Write a UTF-8 file whole or not at all."""
    with replacing_file(path) as unfinished:
        unfinished.write_text(text, encoding="utf-8", newline="\n")
