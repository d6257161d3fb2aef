"""The versions of the software behind a result."""

import platform
from functools import cache
from importlib import metadata


@cache
def versions() -> dict[str, str]:
    """Return the versions of lclsim, of what it computes with, and of Python."""
    found = {}
    for package in ("lclsim", "numpy", "fmpy", "casadi", "scipy"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    system = f"{platform.system()} {platform.machine()}"
    return found | {"python": platform.python_version(), "system": system}
