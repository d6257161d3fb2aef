"""Listing the cache's entries, and deleting those that are no longer used."""

import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from fmu_build.cache import cache_folder, remove
from fmu_build.errors import BuildError

__all__ = ["Entry", "entries", "prune"]

# LCLSIM_CACHE may name a folder that holds other things too, and those are not ours to delete.
_FOLDER = re.compile(r"(.*-[0-9a-f]{24})(\.partial)?")
_KERNEL = re.compile(r"(kernel_[0-9a-f]{24})\..*")


class Entry(NamedTuple):
    """Something that was built: its name, its paths, their bytes and the time of its last use."""

    name: str
    paths: list[Path]
    size: int
    used: float


def entries() -> list[Entry]:
    """Return what the cache holds."""
    groups: dict[str, list[Path]] = {}
    for folder, pattern in ((cache_folder(), _FOLDER), (cache_folder() / "kernels", _KERNEL)):
        for path in sorted(folder.glob("*")):
            if named := pattern.fullmatch(path.name):
                groups.setdefault(named[1], []).append(path)
    found = []
    for name, paths in groups.items():
        with suppress(FileNotFoundError):  # another process is replacing it
            parts = [part.stat() for path in paths for part in (path, *path.rglob("*"))]
            size, used = sum(p.st_size for p in parts), max(p.st_mtime for p in parts)
            found.append(Entry(name, paths, size, used))
    return found


def prune(seconds: float) -> list[Entry]:
    """Delete and return the entries unused for so long, except those that are being built."""
    removed = []
    for entry in entries():
        if time.time() - entry.used < seconds:
            continue
        lock = cache_folder() / f"{entry.name}.lock"
        try:
            with FileLock(lock, timeout=0):
                for path in entry.paths:
                    remove(path)
            lock.unlink(missing_ok=True)
        except Timeout:
            continue
        except OSError as error:
            raise BuildError(
                f"{error.filename or entry.paths[0]}: cannot be deleted: {error.strerror}; "
                "end the runs that use it, and prune again"
            ) from error
        removed.append(entry)
    return removed
