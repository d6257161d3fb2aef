"""Paths in a scenario, which are relative to the file that names them."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

__all__ = ["InputPath", "PathText", "WrittenText", "resolve_path"]


class WrittenText(str):
    """Text from a scenario file that remembers the file's folder."""

    folder: Path | None = None


def resolve_path(text: str | Path, written: object = None) -> Path:
    """Return an absolute path, relative to the folder of the file in which it was written.

    Parameters
    ----------
    text
        The path. One that comes from no file is relative to the working folder.
    written
        The whole value, if `text` is only a part of it (``my.py`` of ``my.py:MyClass``).
    """
    folder = getattr(text if written is None else written, "folder", None) or Path.cwd()
    path = folder / os.path.expanduser(text)  # noqa: PTH111 (pathlib raises for an unknown user)
    if not os.path.exists(path):  # noqa: PTH110 (pathlib raises for a name that is too long)
        path = folder / os.path.expanduser(str(text).replace("\\", "/"))  # noqa: PTH111
    return Path(os.path.normpath(path))


def _existing_path(value: Any) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("expected the path of a file")
    path = resolve_path(value)
    if not os.path.exists(path):  # noqa: PTH110
        raise ValueError(f"{path} does not exist; a path is relative to the file that names it")
    return path


def _with_absolute_file(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    file, colon, name = value.rpartition(":")
    if not colon or not file.lower().endswith(".py"):
        return value
    return f"{_existing_path(resolve_path(file, value))}:{name}"


InputPath = Annotated[Path, BeforeValidator(_existing_path)]
"""An existing file or folder, made absolute."""

PathText = Annotated[str, BeforeValidator(_with_absolute_file)]
"""Text in which the file of ``file.py:Name`` is made absolute; other text stays as it is."""
