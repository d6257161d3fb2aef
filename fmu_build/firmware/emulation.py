"""Running a cross-compiled library in Unicorn, QEMU's processor emulation as a library."""

import ctypes
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmu_build.errors import BuildError
from fmu_build.firmware.cross import Image
from fmu_build.firmware.in_loop import COLUMNS, Samples, load_c
from pycontrollers.signals import COMMAND, places

__all__ = ["Emulation", "Processor", "emulate"]

_PAGE = 0x1000
_STACK, _STACK_BYTES, _DATA = 0x2000_0000, 0x10_0000, 0x2100_0000
_PAINT = b"\xa5"
_MOST_INSTRUCTIONS = 10**8  # in one call


@dataclass(frozen=True)
class Emulation:
    """What each step answered and took, and the most bytes of stack that any call wrote."""

    commands: NDArray[np.floating]
    instructions: NDArray[np.int64]
    init_instructions: int
    stack: int


def emulate(image: Image, samples: Samples) -> Emulation:
    """Give a library the recorded measurements and references, step by step."""
    rows = samples.rows.copy()
    commands = Samples(rows).commands
    # As in the loop, a step finds the command before it, with NaN for each switch.
    commands[1:], commands[0] = samples.commands[:-1], 0
    commands[:, [places(COMMAND)[s.name] for s in COMMAND if s.doubles == 1]] = np.nan
    processor = Processor(image.target.name, image.segments)
    processor.place(_DATA, rows.tobytes())
    controller, step = image.symbols["controller"], image.symbols["controller_step"]
    init = processor.call(image.symbols["controller_init"], controller, _DATA)
    wanted, command = COLUMNS[0] * rows.itemsize, sum(COLUMNS[:2]) * rows.itemsize
    counts = [
        processor.call(step, controller, row, row + wanted, row + command)
        for row in range(_DATA, _DATA + rows.nbytes, rows.strides[0])
    ]
    after = np.frombuffer(processor.read(_DATA, rows.nbytes), rows.dtype).reshape(rows.shape)
    return Emulation(Samples(after).commands, np.array(counts), init, processor.stack())


class _Counter(ctypes.Structure):
    _fields_ = (
        ("instructions", ctypes.c_uint64),
        ("limit", ctypes.c_uint64),
        ("memory", ctypes.c_void_p),
        ("stop", ctypes.c_void_p),
    )


@cache
def _hook() -> ctypes.CDLL:
    return load_c(Path(__file__).with_name("counter.c"))


class Processor:
    """An emulated Cortex-M with a program in its memory, which counts its instructions."""

    def __init__(self, name: str, segments: dict[int, bytes]) -> None:
        import unicorn
        from unicorn import arm_const as arm
        from unicorn.unicorn_py3.unicorn import uclib

        self._name, self._arm, self._failure = name, arm, unicorn.UcError
        model = getattr(arm, f"UC_CPU_ARM_{name.upper().replace('-', '_')}")
        self._cpu: Any = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        self._cpu.ctl_set_cpu_model(model)
        # Calls return to the address after the program.
        self._end = (max(start + len(content) for start, content in segments.items()) | 15) + 1
        self._memory = ctypes.create_string_buffer(self._end + _PAGE)
        for start, content in segments.items():
            ctypes.memmove(ctypes.addressof(self._memory) + start, content, len(content))
        self.place(0, self._memory.raw)
        self.place(_STACK, _PAINT * _STACK_BYTES)
        stop = ctypes.cast(uclib.uc_emu_stop, ctypes.c_void_p)
        self._counter = _Counter(0, _MOST_INSTRUCTIONS, ctypes.addressof(self._memory), stop)
        # The binding takes only Python functions, so the hook goes through the C interface.
        status = uclib.uc_hook_add(
            self._cpu._uch,
            ctypes.byref(ctypes.c_size_t()),
            unicorn.UC_HOOK_BLOCK,
            ctypes.cast(_hook().count_block, ctypes.c_void_p),
            ctypes.cast(ctypes.pointer(self._counter), ctypes.c_void_p),
            ctypes.c_uint64(0),
            ctypes.c_uint64(self._end - 1),
        )
        if status:
            raise BuildError(f"the emulator cannot count instructions: {unicorn.UcError(status)}")

    def place(self, address: int, content: bytes) -> None:
        """Add memory with this content."""
        self._cpu.mem_map(address, -(-len(content) // _PAGE) * _PAGE)
        self._cpu.mem_write(address, content)

    def read(self, address: int, size: int) -> bytes:
        """Return bytes of the memory."""
        return bytes(self._cpu.mem_read(address, size))

    def stack(self) -> int:
        """Return how deep the stack has been written."""
        return len(self.read(_STACK, _STACK_BYTES).lstrip(_PAINT))

    def call(self, function: int, *arguments: int) -> int:
        """Call a function with up to four words, and return the instructions that it took."""
        cpu, arm = self._cpu, self._arm
        for register, value in enumerate(arguments, arm.UC_ARM_REG_R0):
            cpu.reg_write(register, value)
        cpu.reg_write(arm.UC_ARM_REG_SP, _STACK + _STACK_BYTES)
        cpu.reg_write(arm.UC_ARM_REG_LR, self._end | 1)
        self._counter.instructions = 0
        try:
            cpu.emu_start(function | 1, self._end)
        except self._failure as error:
            raise BuildError(
                f"the controller crashed on the emulated {self._name}: {error}; "
                "look for an index outside its array"
            ) from None
        if self._counter.instructions > _MOST_INSTRUCTIONS:
            raise BuildError(
                f"on the emulated {self._name} a step did not end within {_MOST_INSTRUCTIONS:,} "
                "instructions; give every loop a bound"
            )
        return int(self._counter.instructions)
