"""The files that a user's C consists of."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

__all__ = ["HEADER", "CSources"]

HEADER = "controller.h"
_INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*["<]([^">\n\0]+)[">]', re.MULTILINE)


@dataclass(frozen=True)
class CSources:
    """Files and folders as a user names them, further folders of headers, and macros."""

    named: Sequence[Path]
    include: Sequence[Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)

    @property
    def units(self) -> list[Path]:
        """What is compiled: the named C files, and those directly in the named folders."""
        found = (_inside(path, ".c") if path.is_dir() else [path] for path in self.named)
        return list(dict.fromkeys(file for files in found for file in files if file.suffix == ".c"))

    @property
    def folders(self) -> list[Path]:
        """Where headers are looked for, in order."""
        beside = (path if path.is_dir() else path.parent for path in self.named)
        return list(dict.fromkeys([*beside, *self.include]))

    @property
    def header(self) -> Path | None:
        """The user's own controller.h, if there is one."""
        return next((each / HEADER for each in self.folders if (each / HEADER).is_file()), None)

    def files(self) -> list[Path]:
        """Return all that the compiler may read of the user's, under any value of any macro."""
        folders = self.folders
        files = [*self.units, *(file for folder in folders for file in _inside(folder, ".h"))]
        for file in files:
            for name in map(os.fsdecode, _INCLUDE.findall(file.read_bytes())):
                places = (os.path.normpath(each / name) for each in (file.parent, *folders))
                found = dict.fromkeys(map(Path, filter(os.path.isfile, places)))
                files += [each for each in found if each not in files]
        return files


def _inside(folder: Path, suffix: str) -> list[Path]:
    found = folder.glob(f"[!.]*{suffix}")
    return sorted(file for file in found if file.is_file())
