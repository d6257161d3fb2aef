"""What a compiler chose on a model's behalf. It is kept with the FMU, so that every run says so."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_FILE = "remarks.json"


class Remarks(NamedTuple):
    """Each is empty if there is nothing to say."""

    unvalued: Sequence[str] = ()  # parameters that have no value, and so take their start value
    chosen_starts: Sequence[str] = ()  # variables that omc fixes at the start, unasked
    flattened_after: str = ""  # the refusal after which omc flattened the model
    dormant: Sequence[str] = ()  # faults in components whose condition is false

    def write(self, folder: Path) -> None:
        """Keep them in the folder of an FMU."""
        if any(self):
            (folder / _FILE).write_text(json.dumps(self._asdict()), encoding="ascii")


def read_remarks(folder: Path) -> Remarks:
    """Return those of a cached FMU."""
    path = folder / _FILE
    return Remarks(**json.loads(path.read_bytes())) if path.is_file() else Remarks()
