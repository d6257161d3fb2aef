"""The one judgement of whether a loop is stable, for runs, sweeps and comparisons alike.

An unstable converter seldom runs away: the DC voltage bounds it, and it settles in a limit cycle.
A stable one reaches a state that repeats every grid cycle, however distorted the grid. So the
states at the controller's samples are compared with those a cycle earlier. That removes all that
the source and the modulation repeat, and leaves the loop's own modes with their rates of growth.
"""

from lclsim.analysis.stability.quiet import Quiet, quiet_time
from lclsim.analysis.stability.verdict import NAMES, add_stability, advised_duration

__all__ = ["NAMES", "Quiet", "add_stability", "advised_duration", "quiet_time"]
