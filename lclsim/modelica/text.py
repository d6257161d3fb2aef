"""``python -m lclsim.modelica.text`` renews the controller blocks in the library's source."""

from fmu_build import library_folder
from lclsim.export.modelica.blocks import built_in_blocks
from lclsim.export.modelica.text import write_blocks

if __name__ == "__main__":
    write_blocks(library_folder() / "Controllers", built_in_blocks())
