"""Sections that know in which file and line each value was written."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import PrivateAttr

from lclsim.errors import KeyProblem, KeyProblems
from lclsim.scenario.reading.origin import Origin
from lclsim.scenario.schema.sections import Sections
from pycontrollers.errors import SetupError

__all__ = ["Located"]


class Located(Sections):
    """Points errors at the place of their key."""

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def path(self) -> Path | None:
        """The file that the scenario was loaded from, if any."""
        return self._origin.path

    @contextmanager
    def locating_problems(self) -> Iterator[None]:
        """Add file and line to an error about a key that is raised in the block."""
        try:
            yield
        except (KeyProblem, KeyProblems) as error:
            raise self._origin.error(error) from None
        except SetupError as error:
            # The controllers know nothing of files, but begin a message with the setting's key.
            key, _, message = str(error).partition(": ")
            if not re.fullmatch(r"controller(\.\w+)+", key) or error.__cause__:
                raise
            raise self._origin.error(KeyProblem(key, message)) from None
