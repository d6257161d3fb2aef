"""The scenario files that come with the package."""

from pathlib import Path

__all__ = ["shipped_folder", "shipped_scenarios"]


def shipped_folder() -> Path:
    """Return the folder with `examples`, `papers` and `benchmark`, in a wheel or a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data" / "scenarios"
    return installed if installed.is_dir() else package.parent / "scenarios"


def shipped_scenarios() -> dict[str, Path]:
    """Return the shipped files by names such as ``"examples/weak-grid"``."""
    folder = shipped_folder()
    return {
        path.relative_to(folder).with_suffix("").as_posix(): path
        for path in sorted(folder.rglob("*.yaml"))
    }
