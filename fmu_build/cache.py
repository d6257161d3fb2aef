"""A cache of built folders that several processes can share, and that repairs itself.

An entry is filled under a lock in a scratch folder and renamed into place, so a reader sees all of
it or none. It carries a digest of its files; one that no longer matches is built again.
"""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from fmu_build.errors import BuildError

if sys.platform != "win32":
    import fcntl

DIGEST_FILE = ".digest"

# Entered while an entry is built or waited for; a study's worker stops its clock with it.
while_building: Callable[[], AbstractContextManager[None]] = nullcontext

_MOST_HELD = 32  # each takes a file descriptor
_held: dict[Path, int] = {}


def cache_folder() -> Path:
    """Return the folder of built FMUs: `LCLSIM_CACHE`, or else the platform's cache folder."""
    if chosen := os.environ.get("LCLSIM_CACHE"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("lclsim", appauthor=False)


def digest(parts: Iterable[str | bytes]) -> str:
    """Return a hash that tells any two sequences of texts apart."""
    total = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else os.fsencode(part)
        total.update(len(data).to_bytes(8) + data)
    return total.hexdigest()


def files_under(folder: Path) -> list[Path]:
    """Return the files below a folder in a fixed order, without hidden files and byte code."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and name != "__pycache__"]
        found += [Path(parent, name) for name in names if name[0] != "."]
    return sorted(found)


def folder_digest(folder: Path) -> str:
    """Return a hash of the names and contents of the files below a folder."""
    return digest(
        part
        for file in files_under(folder)
        for part in (file.relative_to(folder).as_posix(), file.read_bytes())
    )


def entry_path(label: str, ingredients: Iterable[str | bytes]) -> Path:
    """Return where the cache keeps the thing that is made from exactly these ingredients."""
    return cache_folder() / f"{label[:40]}-{digest(ingredients)[:24]}"


def is_intact(entry: Path) -> bool:
    """Tell whether an entry exists and its files are as they were built."""
    _hold(entry)
    try:
        return (entry / DIGEST_FILE).read_bytes() == folder_digest(entry).encode()
    except OSError:
        return False


def _hold(entry: Path) -> None:
    """Mark an entry as used, by its date and, while this process lives, by a shared lock."""
    with suppress(OSError):
        os.utime(entry / DIGEST_FILE)
    if sys.platform != "win32":  # where a loaded library cannot be deleted anyway
        for earlier in (entry, *list(_held)[: -_MOST_HELD + 1]):
            if (descriptor := _held.pop(earlier, None)) is not None:
                os.close(descriptor)
        with suppress(OSError):
            _held[entry] = descriptor = os.open(entry / DIGEST_FILE, os.O_RDONLY)
            fcntl.flock(descriptor, fcntl.LOCK_SH)


@contextmanager
def unused(entry: Path) -> Iterator[None]:
    """Keep others from taking up an entry, or raise BlockingIOError if a process holds it."""
    with ExitStack() as stack:
        if sys.platform != "win32" and (entry / DIGEST_FILE).is_file():
            file = stack.enter_context((entry / DIGEST_FILE).open("r+b"))
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield


def ensure_entry(entry: Path, fill: Callable[[Path], None]) -> Path:
    """Return `entry`, after making it with ``fill(empty_folder)`` if it is missing or damaged."""
    if is_intact(entry):
        return entry
    from filelock import FileLock

    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with while_building(), FileLock(entry.with_name(f"{entry.name}.lock")):
            if not is_intact(entry):  # another process may have built it while we waited
                _replace_entry(entry, fill)
                _hold(entry)
    except OSError as error:
        raise BuildError(
            f"{error.filename or entry}: cannot build in the cache: {error.strerror or error}; "
            "set LCLSIM_CACHE to a folder that is writable and has free space"
        ) from error
    return entry


def _replace_entry(entry: Path, fill: Callable[[Path], None]) -> None:
    scratch = entry.with_name(f"{entry.name}.partial")
    remove(scratch)  # left by a build that was killed
    scratch.mkdir()
    try:
        fill(scratch)
        (scratch / DIGEST_FILE).write_text(folder_digest(scratch), encoding="ascii")
        remove(entry)
        scratch.rename(entry)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
