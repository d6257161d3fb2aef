"""Writes the page that an FMU carries about itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version as package_version
from pathlib import Path

from fmu_build.description import FmiVersion, FmuDescription
from fmu_build.export.control import LEFT_OPEN

_TABLES = {"input": "Inputs", "output": "Outputs", "parameter": "Parameters"}


@dataclass(frozen=True)
class Page:
    """What the page says beyond the FMU's description.

    Attributes
    ----------
    part : {"plant", "controller", "loop"}
    warnings : sequence of str
        What the FMU leaves out of its scenario, and what else its user should know.
    """

    part: str
    warnings: Sequence[str]


def write_documentation(folder: Path, fmu: FmuDescription, version: FmiVersion, page: Page) -> None:
    """Add documentation/index.html to an unpacked FMU that has its binaries."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    text = environment.from_string(template).render(
        fmu=fmu,
        version=version,
        page=page,
        left_open=LEFT_OPEN,
        tool_version=package_version("lclsim"),
        platforms=sorted(path.name for path in (folder / "binaries").iterdir()),
        tables={
            title: [variable for variable in fmu.variables if variable.causality == causality]
            for causality, title in _TABLES.items()
        },
    )
    path = folder / "documentation" / "index.html"
    path.parent.mkdir()
    path.write_text(text, encoding="utf-8", errors="replace")
