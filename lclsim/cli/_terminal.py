"""Output of the commands: results go to standard output, all else to standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from time import monotonic
from typing import Any

__all__ = ["print_json", "print_table", "progress_bar", "stdout_to_stderr", "tell", "warn"]

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LOG_LINES = 10.0


def tell(message: str) -> None:
    """Print a message that is not the command's result."""
    print(message, file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings."""
    for warning in warnings:
        tell(f"warning: {warning}")


def print_json(document: Any) -> None:
    """Print standard JSON, which has no NaN."""
    from lclsim.files.json_text import json_text

    print(json_text(document))


def print_table(rows: Sequence[Sequence[str]], indent: str = "  ") -> None:
    """Print rows in aligned columns, wrapping the last column to the terminal's width."""
    import shutil
    import textwrap

    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    margin = len(indent) + sum(widths) + 2 * len(widths)
    room = max(shutil.get_terminal_size((100, 24)).columns - margin - 1, 30)
    for *first, last in rows:
        start = "".join(cell.ljust(width + 2) for cell, width in zip(first, widths, strict=True))
        print((indent + start + f"\n{' ' * margin}".join(textwrap.wrap(last, room))).rstrip())


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what a user's controller or FMU prints, from Python or C, out of the result."""
    import ctypes

    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _start_bar(label: str) -> Any:
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task(label)
    bar.start()
    return bar


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yield ``report(done, total)``, which shows progress once the work has lasted a while.

    A terminal gets a bar that vanishes at the end, and a log a line every ten seconds.
    """
    is_terminal = sys.stderr.isatty()
    wait = _SECONDS_BEFORE_BAR if is_terminal else _SECONDS_BETWEEN_LOG_LINES
    due = bar = None

    def report(done: float, total: float) -> None:
        nonlocal due, bar
        now = monotonic()
        due = now + wait if due is None else due
        if bar is None and (now < due or done >= total):
            return
        if is_terminal:
            bar = bar or _start_bar(label)
            bar.update(bar.task_ids[0], completed=done, total=total)
        else:
            tell(f"{label}: {done / total:.0%}")
            due = now + wait

    try:
        yield report
    finally:
        if bar is not None:
            bar.stop()
