"""What to compile: a Modelica class, the files that define it and its structural modifiers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fmu_build.errors import BuildError

LIBRARY_NAME = "GridConverter"

_DOTTED_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


def library_folder() -> Path:
    """Return the folder of the GridConverter library: the one that holds its `package.mo`."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / "modelica" / LIBRARY_NAME
    return installed if installed.is_dir() else package.parent / "modelica" / LIBRARY_NAME


@dataclass(frozen=True)
class ModelSpec:
    """A Modelica model, with everything that decides its equations.

    Parameters
    ----------
    name : str
        Full name of the class, such as ``"GridConverter.Plants.Plant"``.
    files : tuple of Path, optional
        The user's own ``.mo`` files or package folders, loaded beside the GridConverter library.
    structure : mapping of str to int or bool, optional
        Modifiers of Integer and Boolean parameters, by dotted name. Real parameters do not belong
        here: they are set on the built FMU.
    """

    name: str
    files: tuple[Path, ...] = ()
    structure: Mapping[str, int | bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "files", tuple(Path(file).absolute() for file in self.files))
        object.__setattr__(self, "structure", dict(sorted(self.structure.items())))
        # Names are pasted into Modelica source, so nothing but names may pass.
        for name in (self.name, *self.structure):
            if not _DOTTED_NAME.fullmatch(name):
                raise BuildError(
                    f"{name!r} is not a Modelica name; expected letters, digits and underscores "
                    "joined by dots, such as MyPlants.TwoStage"
                )
        for name, value in self.structure.items():
            if not isinstance(value, int):
                raise BuildError(
                    f"{self.name}: the structural parameter {name} must be a whole number, true or "
                    f"false, not {value!r}; set Real parameters on the FMU instead"
                )

    def __hash__(self) -> int:
        return hash((self.name, self.files, self.modifiers))

    @property
    def modifiers(self) -> str:
        """The structure as Modelica text, such as ``"grid(n = 2), hasLoad = true"``."""
        return _nested(self.structure)

    @property
    def identifier(self) -> str:
        """The last part of the name, which also names the FMU's binary."""
        return self.name.rpartition(".")[2]


def _nested(structure: Mapping[str, int | bool]) -> str:
    """Write ``a(b = 1, c = 2)`` for ``a.b`` and ``a.c``."""
    parts = []
    inner: dict[str, dict[str, int | bool]] = {}
    for name, value in structure.items():
        component, dot, rest = name.partition(".")
        if dot:
            inner.setdefault(component, {})[rest] = value
        else:
            parts.append(f"{name} = {str(value).lower()}")
    return ", ".join([f"{name}({_nested(values)})" for name, values in inner.items()] + parts)
