"""The finished points of a sweep on disk, so that memory stays flat and a kill loses none."""

import json
import os
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from lclsim.execution.jobs import Outcome

__all__ = ["Journal"]

_MISSING = -1


class Journal:
    """A file that only grows, with a line for each outcome under its point's identity.

    Attributes
    ----------
    counts : Counter
        How many points have each status.
    metric_names : set of str
        Those that any point has.
    """

    def __init__(self, path: Path, points: int) -> None:
        self.path = path
        self.counts: Counter[str] = Counter()
        self.metric_names: set[str] = set()
        self._offsets = array("q", [_MISSING]) * points

    def __len__(self) -> int:
        return self.counts.total()

    def __iter__(self) -> Iterator[tuple[int, Outcome]]:
        """Yield the finished points in their order."""
        with self.path.open("rb") as file:
            for point, offset in enumerate(self._offsets):
                if offset != _MISSING:
                    file.seek(offset)
                    yield point, _parse(file.readline())[1]

    def has(self, point: int) -> bool:
        return self._offsets[point] != _MISSING

    def recover(self, identity_of: Callable[[int], str]) -> int:
        """Take over the results in the file, and return how many belong to no point.

        Points that had no result are left to be tried again, since the cause may have passed.
        """
        if not self.path.exists():
            return 0
        offsets: dict[str, int] = {}
        claimed = set()
        with self.path.open("rb") as file:
            offset = 0
            for line in file:
                with suppress(ValueError, TypeError, KeyError):  # torn by a kill or a full disk
                    identity, outcome = _parse(line)
                    if outcome.has_result:
                        offsets[identity] = offset
                offset += len(line)
            for point in range(len(self._offsets)) if offsets else ():
                if (identity := identity_of(point)) in offsets:
                    claimed.add(identity)
                    file.seek(offsets[identity])
                    self._note(point, _parse(file.readline())[1], offsets[identity])
        return len(offsets) - len(claimed)

    def begin(self) -> None:
        """Make the file ready for `add`, ending a torn last line so that it spoils no other."""
        with self.path.open("ab+") as file:
            if file.tell():
                file.seek(-1, os.SEEK_END)
                if file.read(1) != b"\n":
                    file.write(b"\n")

    def add(self, point: int, identity: str, outcome: Outcome) -> None:
        fields = {name: value for name, value in vars(outcome).items() if name != "kept"}
        line = json.dumps({"identity": identity, **fields}, separators=(",", ":"))
        with self.path.open("ab") as file:
            offset = file.tell()
            file.write(f"{line}\n".encode())
        self._note(point, outcome, offset)

    def sync(self) -> None:
        """Make what has been added outlast a power cut too."""
        with self.path.open("ab") as file:
            os.fsync(file.fileno())

    def _note(self, point: int, outcome: Outcome, offset: int) -> None:
        self.metric_names.update(outcome.metrics)
        self._offsets[point] = offset
        self.counts[outcome.status] += 1


def _parse(line: bytes) -> tuple[str, Outcome]:
    fields = dict(json.loads(line))
    identity = fields.pop("identity")
    return identity, Outcome(**fields | {"warnings": tuple(fields["warnings"])})
