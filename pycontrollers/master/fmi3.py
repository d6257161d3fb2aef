"""An FMI 3 FMU in the terms of FMI 2, which are all that the rest of the master knows."""

import copy
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException

from pycontrollers.master._fmi3_calls import ADDRESSES, Calls

__all__ = ["Fmi3Instance", "Fmi3Variables"]

_FLOATS = ("Float32", "Float64")
_FMI2_TYPES = {"Boolean": "Boolean", "Enumeration": "Enumeration"} | {
    f"{sign}Int{bits}": "Integer" for sign in ("", "U") for bits in (8, 16, 32, 64)
}
_RENAMED = {
    "getDerivatives": "getContinuousStateDerivatives",
    "newDiscreteStates": "updateDiscreteStates",
}
_FMI_ERROR = 3
_WARNING = 1
_LINES_SHOWN = 3


class Fmi3Variables:
    """The variables as scalars with FMI 2's types. The elements of `x` are `x[1]`, `x[2]`, ...

    Attributes
    ----------
    scalars : dict
        FMPy's variables by name. The value reference of a Real is its place among `slots`.
    slots, starts : list
        Where the FMU has each Real, and its start value.
    types : dict
        FMI 3's type for the value reference of each whole number.
    """

    def __init__(self, variables: Sequence[Any]) -> None:
        self.scalars: dict[str, Any] = {}
        self.slots: list[dict[str, int]] = []
        self.starts: list[float] = []
        self.types: dict[int, str] = {}
        self._first_slots: dict[int, int] = {}  # an alias shares those of its variable
        for variable in variables:
            if variable.type in _FLOATS:
                self._add_floats(variable)
                continue
            # Like a text, anything else can be neither set nor used as a signal.
            is_plain = not variable.shape and variable.causality != "structuralParameter"
            kind = _FMI2_TYPES.get(variable.type, "String") if is_plain else "String"
            self._add(variable, variable.name, kind)
            self.types[variable.valueReference] = variable.type.replace("Enumeration", "Int64")

    def _add_floats(self, variable: Any) -> None:
        indices = list(product(*(range(1, size + 1) for size in variable.shape)))
        starts = (variable.start or "").split() or [None]
        starts = starts * len(indices) if len(starts) == 1 else starts
        first = self._first_slots.setdefault(variable.valueReference, len(self.slots))
        for place, (index, start) in enumerate(zip(indices, starts, strict=True), first):
            element = f"[{','.join(map(str, index))}]" if index else ""
            scalar = self._add(variable, variable.name + element, "Real")
            scalar.valueReference, scalar.start = place, start
            if place == len(self.slots):
                slot = {"reference": variable.valueReference, "first": first, "size": len(indices)}
                self.slots.append(slot | {"is_single": variable.type == "Float32"})
                self.starts.append(float(start or 0))

    def _add(self, variable: Any, name: str, kind: str) -> Any:
        self.scalars[name] = scalar = copy.copy(variable)
        scalar.name, scalar.type = name, kind
        return scalar


class Fmi3Instance:
    """An FMPy instance of FMI 3 with the methods of one of FMI 2. It is its own log."""

    FMI2_ADDRESSES = ADDRESSES

    def __init__(self, inner: Any, variables: Fmi3Variables, address: Callable[[str], int]) -> None:
        self._inner, self._variables, self._address = inner, variables, address
        self._calls: Calls | None = None
        self._messages: list[str] = []
        self._start_time = 0.0

    def instantiate(self) -> None:
        """Make the instance."""
        messages = self._messages

        def log(environment: object, status: int, category: bytes, text: bytes | None) -> None:
            if status >= _WARNING and text:
                messages[:] = [*messages, text.decode(errors="replace")][-_LINES_SHOWN:]

        self._inner.instantiate(logMessage=log)
        self._calls = Calls(self._inner.component, self._address, self._variables.slots)
        self._calls.assume(self._variables.starts)
        self.component = self._calls.component

    @property
    def text(self) -> str:
        """The latest messages."""
        return " ".join([*self._messages, self._calls.failure if self._calls else ""]).strip()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, _RENAMED.get(name, name))

    def setupExperiment(self, startTime: float) -> None:
        self._start_time = startTime

    def enterInitializationMode(self) -> None:
        self._inner.enterInitializationMode(startTime=self._start_time)

    def reset(self) -> None:
        assert self._calls is not None
        self._inner.reset()
        self._calls.assume(self._variables.starts)

    def fmi2FreeInstance(self, component: int) -> None:
        self._inner.fmi3FreeInstance(self._inner.component)

    def getReal(self, slots: Sequence[int]) -> list[float]:
        assert self._calls is not None
        values = np.zeros(len(slots))
        if not self._calls.read(np.array(slots, dtype=np.uintc), values):
            raise FMICallException("fmi3GetFloat64", _FMI_ERROR)
        return list(values)

    def setReal(self, slots: Sequence[int], values: Sequence[float]) -> None:
        assert self._calls is not None
        if not self._calls.write(np.array(slots, dtype=np.uintc), np.array(values, dtype=float)):
            raise FMICallException("fmi3SetFloat64", _FMI_ERROR)

    def getInteger(self, references: Sequence[int]) -> list[int]:
        return [self._typed("get", each)([each])[0] for each in references]

    def setInteger(self, references: Sequence[int], values: Sequence[int]) -> None:
        for reference, value in zip(references, values, strict=True):
            self._typed("set", reference)([reference], [value])

    def whole_number_access(self, reference: int, verb: str) -> tuple[int, int, int]:
        """As `InstancePlant.whole_number_access`."""
        kind = self._variables.types[reference]
        signed_bytes = int(kind[3:]) // 8 if kind.startswith("Int") else 0
        return self._inner.component, self._address(f"fmi3{verb}{kind}"), signed_bytes

    def _typed(self, verb: str, reference: int) -> Any:
        return getattr(self._inner, verb + self._variables.types[reference])
