"""The shipped experiments of the papers, as starting points for tests."""

from lclsim.scenario import load_scenario
from lclsim.scenario.shipped import shipped_folder

PAPERS = shipped_folder() / "papers"


def experiment(name, changes=()):
    """Load a file such as ``gupta2022/damped`` with changes, and without its bounds and claims."""
    return load_scenario(
        PAPERS / f"{name}.yaml", {"expect": None, "published": None, **dict(changes)}
    )
