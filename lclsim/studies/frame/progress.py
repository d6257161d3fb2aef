"""Telling the caller how far a study is."""

from collections.abc import Callable
from itertools import count

__all__ = ["Progress", "run_counter"]

Progress = Callable[[float, float], None]
"""Called with the work done, and all of it."""


def run_counter(progress: Progress | None, total: int) -> Callable[[], None]:
    """Return what to call after each of `total` runs, as `Pool.map` does."""
    done = count(1)

    def on_run() -> None:
        if progress:
            progress(next(done), total)

    return on_run
