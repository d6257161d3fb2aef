"""Listing the cache's entries, and deleting those that are no longer used."""

import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from fmu_build.cache import DIGEST_FILE, cache_folder, remove, unused
from fmu_build.errors import BuildError

__all__ = ["Entry", "entries", "prune"]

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
            if (named := pattern.fullmatch(path.name)) and _is_ours(path, named[1]):
                groups.setdefault(named[1], []).append(path)
    found = []
    for name, paths in groups.items():
        with suppress(FileNotFoundError):  # another process is replacing it
            parts = [part.stat() for path in paths for part in (path, *path.rglob("*"))]
            size, used = sum(p.st_size for p in parts), max(p.st_mtime for p in parts)
            found.append(Entry(name, paths, size, used))
    return found


def _is_ours(path: Path, name: str) -> bool:
    """LCLSIM_CACHE may hold other things too, and even one whose name ends in a hash."""
    if _KERNEL.fullmatch(path.name):
        return path.is_file()
    signs = (path / DIGEST_FILE, path.with_name(f"{name}.lock"))
    return path.is_dir() and not path.is_symlink() and any(sign.is_file() for sign in signs)


def prune(seconds: float) -> list[Entry]:
    """Delete and return the entries unused for so long, except those being built or run."""
    removed = []
    for entry in entries():
        if time.time() - entry.used < seconds:
            continue
        lock = cache_folder() / f"{entry.name}.lock"
        try:
            with FileLock(lock, timeout=0), unused(cache_folder() / entry.name):
                for path in entry.paths:
                    remove(path)
            lock.unlink(missing_ok=True)
        except (Timeout, BlockingIOError):
            continue
        except OSError as error:
            raise BuildError(
                f"{error.filename or entry.paths[0]}: cannot be deleted: {error.strerror}; "
                "end the runs that use it, and prune again"
            ) from error
        removed.append(entry)
    return removed
