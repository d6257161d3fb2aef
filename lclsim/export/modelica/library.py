"""Writes a copy of the Modelica library in which the controller blocks can run."""

import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from fmu_build import library_folder
from fmu_build.cache import DIGEST_FILE, folder_digest, is_intact
from fmu_build.export.platforms import check_one_folder_each, platforms_named, with_host
from lclsim.errors import InputError
from lclsim.export.modelica.binaries import write_binaries
from lclsim.export.modelica.blocks import Block, built_in_blocks, own_block
from lclsim.files.atomic import check_writable_folder, replacing_files
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of

__all__ = ["write_library"]


def write_library(
    folder: str | os.PathLike[str],
    scenarios: Iterable[Scenario | str | os.PathLike[str]] = (),
    *,
    platforms: Iterable[str] = (),
    on_build: Callable[[str], None] | None = None,
) -> Path:
    """Write the GridConverter library with the binaries of its controller blocks.

    Parameters
    ----------
    folder
        Gets a folder ``GridConverter``. One that this function wrote is replaced, unless it has
        been changed since.
    scenarios
        Scenarios, or their files, whose controller is your own. Each adds a block.
    platforms
        Binaries to add to this machine's, as for `lclsim.export.export_fmu`.
    on_build
        Called with a sentence for each stage, if something has to be compiled.

    Returns
    -------
    Path
        The ``package.mo`` to open in a Modelica tool.
    """
    from lclsim.export.modelica.text import check_names, write_blocks

    source = library_folder()
    target = Path(folder, source.name)
    check_writable_folder(target.parent)
    if target.exists() and not is_intact(target):
        raise InputError(
            f"{target}: has been changed, or was not written by this command, and would be "
            "replaced; move it away or name another folder"
        )
    if target.resolve().is_relative_to(source):
        raise InputError(f"{folder}: is inside lclsim's own library; name another folder")
    wanted = with_host(platforms_named([platforms] if isinstance(platforms, str) else platforms))
    check_one_folder_each(wanted)
    built_in = built_in_blocks()
    own: list[Block] = []
    for each in scenarios:
        scenario = scenario_of(each)
        with scenario.locating_problems():
            block = own_block(scenario, on_build)
            check_names(block, built_in + own)
        own.append(block)

    with replacing_files(target.parent) as staging:
        copy = shutil.copytree(source, staging / source.name, copy_function=shutil.copyfile)
        write_blocks(copy / "Controllers", built_in, own)
        for block in built_in + own:
            write_binaries(block, copy / "Resources", wanted, on_build or (lambda sentence: None))
        (copy / DIGEST_FILE).write_text(folder_digest(copy), encoding="ascii")
    return target / "package.mo"
