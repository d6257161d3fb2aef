"""Lets `python -m lclsim` stand in for the command."""

from lclsim.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
