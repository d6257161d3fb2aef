"""What a library takes of a microcontroller, from an emulated run on the recorded inputs."""

from dataclasses import dataclass

import numpy as np

from fmu_build.firmware.cross import Target, cross_compile
from fmu_build.firmware.emulation import emulate
from fmu_build.firmware.in_loop import Samples
from fmu_build.firmware.program import Library

__all__ = ["Cost", "cost_on"]

_TOLERANCE = 1e-4  # as in the vectors' checker


@dataclass(frozen=True)
class Cost:
    """The size and the work of `controller_init` and `controller_step` on one processor.

    Attributes
    ----------
    ram_bytes : int
        Of the controller and the stack together.
    lowest_clock_hz : float
        At which the worst step fills the sample time, if every instruction took one cycle.
    differing_steps : int
        In which the emulated command is not that of the proof, to 1e-4.
    soft_double : tuple of str
        The routines for double precision in software that the program contains.
    """

    target: str
    compiler: str
    flash_bytes: int
    ram_bytes: int
    stack_bytes: int
    steps: int
    mean_instructions: float
    worst_instructions: int
    init_instructions: int
    lowest_clock_hz: float
    is_bit_exact: bool
    differing_steps: int
    soft_double: tuple[str, ...]

    @property
    def warnings(self) -> list[str]:
        """What makes the figures doubtful, or needlessly high."""
        found = []
        if self.differing_steps:
            found.append(
                f"on the {self.target}, {self.differing_steps} of {self.steps} commands differ "
                "from the proof's; another library's sine or exponential may add up in a replay, "
                "or else look for an integer that needs more than 32 bits or an unset variable"
            )
        if self.soft_double:
            found.append(
                f"the {self.target} has no unit for double precision and computes it in software "
                f"({self.soft_double[0]}), for --precision double or inside the C library's sine, "
                "exponential or power; keep those functions in `configure`"
            )
        return found


def cost_on(
    target: Target, library: Library, samples: Samples, with_gcc: bool | None = None
) -> Cost:
    """Cross-compile a library, and run it on the recorded inputs."""
    image = cross_compile(library, target, with_gcc)
    run = emulate(image, samples)
    expected = samples.commands
    is_close = np.isclose(run.commands, expected, _TOLERANCE, _TOLERANCE, equal_nan=True)
    worst = int(run.instructions.max())
    return Cost(
        target=target.name,
        compiler=image.compiler,
        flash_bytes=image.flash,
        ram_bytes=image.ram + run.stack,
        stack_bytes=run.stack,
        steps=len(samples),
        mean_instructions=float(run.instructions.mean()),
        worst_instructions=worst,
        init_instructions=run.init_instructions,
        lowest_clock_hz=worst / library.setting.sample_time,
        is_bit_exact=np.array_equal(run.commands, expected, equal_nan=True),
        differing_steps=int(np.count_nonzero(~is_close.all(axis=1))),
        soft_double=tuple(image.soft_double),
    )
