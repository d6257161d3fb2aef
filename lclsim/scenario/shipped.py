"""The scenario files that come with the package."""

import re
from pathlib import Path

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean, fold

__all__ = ["STARTER", "find_shipped", "shipped_folder", "shipped_scenarios", "with_companions"]

STARTER = Path(__file__).with_name("starter.yaml")
_FILE_NAME = re.compile(r"(?<![\w./-])[\w./-]+\.(?:yaml|csv|cfg|cff|mo|py)\b")


def shipped_folder() -> Path:
    """Return the folder with `examples`, `papers` and the rest, in a wheel or a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data" / "scenarios"
    return installed if installed.is_dir() else package.parent / "scenarios"


def shipped_scenarios() -> dict[str, Path]:
    """Return the shipped files by names such as ``"examples/weak_grid"``."""
    folder = shipped_folder()
    return {
        path.relative_to(folder).with_suffix("").as_posix(): path
        for path in sorted(folder.rglob("*.yaml"))
    }


def find_shipped(name: str) -> Path:
    """Return the shipped file whose name ends with `name`; an example goes before the others."""
    files = shipped_scenarios()
    ending = "/" + fold(name.replace("\\", "/").removesuffix(".yaml").removeprefix("scenarios/"))
    matches = [each for each in files if f"/{fold(each)}".endswith(ending)]
    matches = [each for each in matches if each.startswith("examples/")] or matches
    if len(matches) > 1:
        raise InputError(f'"{name}" names several scenarios; choose one of {", ".join(matches)}')
    if not matches:
        hint = did_you_mean(name, [each.removeprefix("examples/") for each in files])
        raise InputError(f'no shipped scenario is called "{name}"; {hint or "see `lclsim list`"}')
    return files[matches[0]]


def with_companions(scenario: Path, name: str) -> dict[str, bytes]:
    """Return the content of a shipped scenario and of the files it needs, for one flat folder.

    The files are copied as text so that they keep their comments; only paths are rewritten.
    """
    names = {scenario.resolve(): name}
    contents: dict[str, bytes] = {}

    def copy(path: Path) -> None:
        def moved(match: re.Match[str]) -> str:
            needed = (path.parent / match[0]).resolve()
            if not needed.is_file():
                return match[0]
            if needed not in names:
                is_taken = needed.name in names.values()
                names[needed] = f"{needed.parent.name}_{needed.name}" if is_taken else needed.name
                copy(needed)
            return names[needed]

        contents[names[path]] = path.read_bytes()
        if path.suffix == ".cfg":
            samples = path.with_suffix(".dat")
            contents[names[path].removesuffix(".cfg") + ".dat"] = samples.read_bytes()
        elif path.suffix == ".yaml":
            lines = [line.partition("#") for line in path.read_text(encoding="utf-8").split("\n")]
            text = "\n".join(
                _FILE_NAME.sub(moved, code) + mark + rest for code, mark, rest in lines
            )
            contents[names[path]] = text.encode()

    copy(scenario.resolve())
    return contents
