import pytest
from support.exported import IMPERFECTIONS, example, exported


@pytest.fixture(scope="session")
def basic(tmp_path_factory):
    """Gives the FMU of a part of the basic example; the loop has dead time and sensor errors."""
    folder = tmp_path_factory.mktemp("basic")

    def fmu(part, fmi=2):
        path = folder / f"{part}{fmi}.fmu"
        if not path.exists():
            exported(example("basic", IMPERFECTIONS if part == "loop" else {}), part, folder, fmi)
        return path

    return fmu
