"""The folder of a sweep: which rows in it may be reused, and who may write there."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fmu_build.cache import digest
from lclsim.errors import InputError
from lclsim.execution.inputs import InputFiles, code_version
from lclsim.execution.journal import Journal
from lclsim.files.atomic import check_writable_folder, write_text
from lclsim.files.json_text import json_text
from lclsim.scenario.writing import written_form
from lclsim.studies.sweep.plan import Plan

__all__ = ["REPORT", "RESULTS", "Identity", "opened_folder"]

RESULTS = "results.csv"
REPORT = "report.html"
_JOURNAL = "finished.jsonl"
_DESCRIPTION = "sweep.json"
_FORMAT = 1
_REMEDY = "name another folder, or add --overwrite to discard them"


class Identity:
    """All that decides the rows of a sweep. A row is reused only if none of it has changed."""

    def __init__(self, plan: Plan, compiler: str) -> None:
        self.files = InputFiles(plan.settings.files)
        self._plan = plan
        self._base_files = self.files.of(plan.base)
        scenario = written_form(plan.base)
        self.description = {
            "format": _FORMAT,
            "lclsim": code_version(),
            "compiler": compiler,
            "scenario": {k: v for k, v in scenario.items() if k not in ("name", "description")},
            "files": {str(path): content for path, content in self._base_files.items()},
        }
        self._shared = json.dumps(self.description, sort_keys=True)

    def files_of(self, point: int) -> dict[Path, str]:
        """Return a point's files, with their digests."""
        if not all(axis.is_numeric for axis in self._plan.axes):
            with suppress(InputError):
                return self.files.of(self._plan.job(point).resolved())
        return self._base_files

    def of(self, point: int) -> str:
        values = json.dumps(self._plan.values(point), sort_keys=True, default=str)
        return digest([self._shared, values, *self.files_of(point).values()])[:32]


@contextmanager
def opened_folder(
    folder: Path, points: int, identity: Identity, overwrite: bool
) -> Iterator[Journal]:
    """Hold a folder for one sweep, and yield its journal with the rows that it already has."""
    check_writable_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".sweep.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"{folder}: another sweep is writing here; wait for it, or name another folder"
        ) from None
    try:
        journal = Journal(folder.absolute() / _JOURNAL, points)
        if overwrite:
            for name in (REPORT, _JOURNAL):
                (folder / name).unlink(missing_ok=True)
            with suppress(PermissionError):  # locked, which saving it will say
                (folder / RESULTS).unlink(missing_ok=True)
        else:
            _take_over(folder, journal, identity)
        journal.begin()
        write_text(folder / _DESCRIPTION, json_text(identity.description) + "\n")
        if len(journal) < points:
            (folder / REPORT).unlink(missing_ok=True)  # it would not show what results.csv has
        yield journal
    finally:
        lock.release()


def _take_over(folder: Path, journal: Journal, identity: Identity) -> None:
    present = [name for name in (RESULTS, REPORT, _DESCRIPTION) if (folder / name).exists()]
    if present and not journal.path.exists():
        raise InputError(
            f"{folder}: holds other results ({', '.join(present)}) that cannot be continued; "
            + _REMEDY
        )
    if strangers := journal.recover(identity.of):
        rows = "1 row" if strangers == 1 else f"{strangers} rows"
        difference = _difference(folder / _DESCRIPTION, identity.description)
        raise InputError(f"{folder}: holds {rows} of a different sweep ({difference}); {_REMEDY}")


def _difference(path: Path, now: dict[str, Any]) -> str:
    try:
        before = dict(json.loads(path.read_bytes()))
        for name in ("lclsim", "compiler"):
            if before[name] != now[name]:
                return f"made with {name} {before[name]}, not {now[name]}"
        for name in ("scenario", "files"):
            if changed := list(_changed_keys(before[name], now[name])):
                return f"{', '.join(changed[:5])} changed"
    except (OSError, ValueError, TypeError, KeyError):
        return f"{path.name} does not say which"
    return "with other values of the swept keys, or other contents of the files among them"


def _changed_keys(before: dict[str, Any], now: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key in before | now:
        old, new = before.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _changed_keys(old, new, f"{prefix}{key}.")
        elif old != new:
            yield f"{prefix}{key}"
