"""Following one steady state while the load or the grid changes.

A weak grid carries the same power at a high voltage and at a low one, and a controller's limiters
add further steady states. A long step can take Newton's method to any of them.
"""

from collections.abc import Callable

from lclsim.studies.design.loop import LinearLoop

__all__ = ["followed"]

_PARTS = 64  # the shortest step is one of them
_LARGEST_VOLTAGE_STEP = 0.1


def followed(
    solve: Callable[[float, LinearLoop], LinearLoop | None], loop: LinearLoop
) -> LinearLoop | None:
    """Return what `loop` has become at the end of a way, or None if it ceases to exist.

    `solve` takes the share of the way, and the loop at which to begin its search.
    """
    done, step = 0, _PARTS
    while done < _PARTS:
        found = solve((done + step) / _PARTS, loop)
        if found is not None and _continues(loop, found, is_shortest=step == 1):
            done, loop = done + step, found
        elif step == 1:
            return None
        else:
            step //= 2
    return loop


def _continues(last: LinearLoop, found: LinearLoop, is_shortest: bool) -> bool:
    is_near = abs(found.pcc_voltage - last.pcc_voltage) <= _LARGEST_VOLTAGE_STEP * last.pcc_voltage
    # Near the transfer limit the two voltages are close, but only one is a saddle.
    return is_near and (found.is_saddle == last.is_saddle or is_shortest)
