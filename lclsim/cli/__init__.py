"""The `lclsim` command.

Each public module here is a subcommand, with a docstring whose first line is its help,
``add_arguments(parser)`` and ``execute(args) -> int``. It imports what it needs inside `execute`.
"""

from lclsim.cli._main import main

__all__ = ["main"]
