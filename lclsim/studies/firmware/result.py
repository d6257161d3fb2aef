"""The public result of an export."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar

from lclsim.errors import InputError
from lclsim.files.atomic import replacing_files
from lclsim.report import Page
from lclsim.studies.firmware.findings import FirmwareFindings
from lclsim.studies.firmware.page import firmware_page
from lclsim.studies.firmware.summary import summary
from lclsim.studies.frame.result import StudyResult

__all__ = ["Firmware", "check_folder"]

_EXAMPLES = "examples"
_MARK = b"`lclsim firmware`"
_C_FILES = ("controller.h", "controller.c", "controller_design.c")
_EXAMPLE_FILES = ("interrupt.c", "check.c", "vectors.h")


@dataclass(frozen=True, repr=False, eq=False)
class Firmware(FirmwareFindings, StudyResult):
    """A controller as a C library, with its proof and its costs."""

    stem: ClassVar[str] = "firmware"

    def to_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints and ``firmware.json`` holds."""
        proof, setting = self.proof, self.library.setting
        return {
            "name": self.scenario.name,
            "controller": self.scenario.controller.type,
            "precision": setting.precision,
            "sample_time": setting.sample_time,
            "files": [*self.library.files, *(f"{_EXAMPLES}/{name}" for name in self.examples)],
            "proven": self.proven,
            "thd": [asdict(p) | {"allowed": p.allowed, "agrees": p.agrees} for p in proof.thd],
            "differences": [asdict(each) for each in proof.differences],
            "costs": [asdict(cost) for cost in self.costs],
            "left_out": list(setting.notes),
            "warnings": list(self.warnings),
        }

    def save(self, folder: str | os.PathLike[str], also: Iterable[str] = ()) -> None:
        """Write the library, its examples and the report."""
        check_folder(Path(folder))
        # File by file, since a sub-folder of that name may hold others.
        with replacing_files(Path(folder, _EXAMPLES)) as staging:
            for name, text in self.examples.items():
                (staging / name).write_text(text, encoding="utf-8")
            super().save(folder, also)

    def __str__(self) -> str:
        return summary(self)

    def _page(self) -> Page:
        return firmware_page(self)

    def _texts(self) -> Mapping[str, str]:
        return self.library.files


def check_folder(folder: Path) -> None:
    """Refuse a folder in which an export would replace someone's own C."""
    for name in (*_C_FILES, *(f"{_EXAMPLES}/{name}" for name in _EXAMPLE_FILES)):
        if (file := folder / name).is_file() and _MARK not in file.read_bytes():
            raise InputError(
                f"{file}: was not written by lclsim firmware, and would be replaced; "
                "name another folder"
            )
