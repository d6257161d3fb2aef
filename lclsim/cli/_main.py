"""Finding the subcommand, and turning whatever goes wrong into a message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from lclsim.cli._terminal import print_json, tell
from lclsim.errors import InputError, crashes
from lclsim.errors.suggestions import did_you_mean

__all__ = ["command_names", "main"]

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

_EPILOG = """first steps:
  lclsim init study.yaml
  lclsim run study.yaml --out results

exit status: 0 success, 1 diverged or an expectation failed, 2 bad input or environment"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: "):
            option = message.split()[2].partition("=")[0]
            if option.startswith("-"):
                hint = did_you_mean(option, self._option_string_actions)
            else:
                hint = 'put a value with spaces in quotes, as in --set "filter.L1=3 mH"'
            message += f"; {hint}" if hint else ""
        raise InputError(f"{self.prog}: {message}\n{self.format_usage().rstrip()}")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        import lclsim

        print(f"lclsim {lclsim.__version__}")
        parser.exit()


def command_names() -> list[str]:
    """Return the names of the subcommands."""
    return sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))


def _summary(name: str) -> str:
    return (import_module(f"{__package__}.{name}").__doc__ or "").partition("\n")[0]


def _overview() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<11}{_summary(name)}" for name in command_names())
    parser = _Parser(
        prog="lclsim",
        usage="lclsim COMMAND [-h] ...",
        description=f"Simulate the control of a grid converter.\n\ncommands:\n{commands}",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    return parser


def _command_parser(name: str) -> argparse.ArgumentParser:
    """Return the parser of a subcommand."""
    module = import_module(f"{__package__}.{name}")
    # No abbreviations: one that works today would break when an option is added.
    parser = _Parser(prog=f"lclsim {name}", description=module.__doc__, allow_abbrev=False)
    module.add_arguments(parser)
    parser.set_defaults(execute=module.execute)
    return parser


def _dispatch(argv: list[str], args: argparse.Namespace) -> int:
    if argv[:1] == ["help"]:
        argv = [*argv[1:2], "--help"]
    if not argv:
        tell(_overview().format_help().rstrip())
        return BAD_INPUT
    name = argv[0]
    if name.startswith("-"):
        _overview().parse_args(argv[:1])
    if name not in command_names():
        hint = did_you_mean(name, command_names()) or f"choose from {', '.join(command_names())}"
        if name.lower().endswith((".yaml", ".yml")):
            hint = f'did you mean "lclsim run {name}"?'
        raise InputError(f'lclsim: "{name}" is not a command; {hint}')
    _command_parser(name).parse_args(argv[1:], args)
    try:
        status: int = args.execute(args)
    except Exception:
        scenario = getattr(args, "loaded_scenario", None)
        with scenario.locating_problems() if scenario else nullcontext():
            raise
    sys.stdout.flush()
    return status


def _explanation(error: BaseException) -> str:
    from fmu_build.errors import BuildError
    from pycontrollers.errors import SetupError

    if isinstance(error, InputError | SetupError | BuildError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'lclsim'}: {error.strerror or error}"
    if isinstance(error, MemoryError):
        return "lclsim: out of memory; close other programs, or use a shorter run or file"
    if isinstance(error, ImportError):
        return f"lclsim: the installation is incomplete ({error}); install lclsim again"
    return (
        f"lclsim: internal error ({type(error).__name__}: {error}); please report it with the "
        "traceback that LCLSIM_DEBUG=1 shows"
    )


def _prepare_process() -> None:
    # The matrices are tiny: a pool of BLAS threads only slows the start and competes with workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or pydantic reads every installed package's entry points, in search of its plug-ins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Imports make many objects that live to the end; searching them for garbage, on the way and
    # once more at exit, takes a tenth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    crashes.exit_status = BAD_INPUT
    if "--json" in sys.argv:
        crashes.json_descriptor = os.dup(1)  # during a run, 1 leads to standard error
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console that lacks a letter of a name


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if argv is None:
        _prepare_process()
    argv = list(sys.argv[1:] if argv is None else argv)
    try:
        return _dispatch(argv, argparse.Namespace())
    except SystemExit as end:  # after --help or --version
        return end.code if isinstance(end.code, int) else BAD_INPUT
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # Or Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except Exception as error:
        if os.environ.get("LCLSIM_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        message = _explanation(error)
        tell(message)
        if "--json" in argv:
            print_json({"status": "error", "message": message})
        return BAD_INPUT
