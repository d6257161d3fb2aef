"""MAT files: the results of OpenModelica and Dymola, or one vector for each signal."""

import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_TABLE_BYTES
from lclsim.files.columns import Column, si_unit
from lclsim.files.text import read_bytes

__all__ = ["read_mat"]

# The end of a description, such as "[A]" or "[V|kV]", of which the second is only for display.
_UNIT = re.compile(r"\[([^\[\]|:]*)[^\[\]]*\]$")
_PARAMETERS = 1
_UNITS = {"tout": "s"}  # Simulink's name for the time
_SHORTEST_SIGNAL = 16  # samples; a shorter array is taken for a parameter


def read_mat(path: Path) -> tuple[list[Column], list[str]]:
    """Return the signals of a file, time among them, and warnings."""
    from scipy.io import loadmat

    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: is a MAT file of version 7.3; save it with -v7, or as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):
            matrices = loadmat(io.BytesIO(content), chars_as_strings=False)
        is_result = "Aclass" in matrices
        columns, doubts = (
            (_modelica_result(path, matrices), []) if is_result else _vectors(path, matrices)
        )
    # SciPy raises errors of many kinds for a damaged file.
    except Exception:
        raise InputError(
            f"{path}: is no MAT file, or is damaged or cut short; write it again, or save it as CSV"
        ) from None
    if not columns or not columns[0].values.size:
        raise InputError(
            f"{path}: holds neither the waveforms of a Modelica run nor vectors of numbers; "
            "save time and each signal as a vector of its own"
        )
    return columns, doubts


def _column(path: Path, name: str, unit: str, values: Any, factor: float = 1.0) -> Column:
    values, fault = np.asarray(values, dtype=float), ""
    if (missing := np.flatnonzero(~np.isfinite(values))).size:
        values = np.where(np.isfinite(values), values, np.nan)
        fault = f'{path}: "{name}" is no number at sample {missing[0] + 1}; save a part without it'
    return Column(name, unit, values, fault, factor=factor)


def _texts(matrix: Any) -> list[str]:
    return ["".join(row).strip("\0 ") for row in matrix.tolist()]


def _modelica_result(path: Path, matrices: dict[str, Any]) -> list[Column]:
    is_transposed = "binTrans" in _texts(matrices["Aclass"])

    def matrix(name: str) -> Any:
        return matrices[name].T if is_transposed else matrices[name]

    if "Atrajectory" not in _texts(matrices["Aclass"]):  # such as a linearisation
        return []
    if "dataInfo" not in matrices:  # Dymola's export of the plotted signals
        pairs = zip(_texts(matrix("names")), matrix("data").T, strict=True)
        return [_column(path, name, "", values) for name, values in pairs]
    data = np.asarray(matrix("data_2"), dtype=float)
    columns = [Column("time", "s", data[:, 0])]
    variables = zip(_texts(matrix("name")), _texts(matrix("description")), strict=True)
    for (name, description), (block, place, *_) in zip(variables, matrix("dataInfo"), strict=True):
        # An alias points at another variable's column, with a minus if it is its negative.
        if block != _PARAMETERS and abs(place) > 1:
            unit = "".join(_UNIT.findall(description))
            column = _column(path, name, unit, data[:, abs(int(place)) - 1], np.sign(place))
            columns.append(replace(column, is_other=bool(unit) and not si_unit(unit)))
    return columns


def _vectors(path: Path, matrices: dict[str, Any]) -> tuple[list[Column], list[str]]:
    """Return the longest real arrays, and a warning of other arrays that may be signals."""
    numbers = {
        name: array
        for name, array in matrices.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "fiubc"
    }
    arrays = {}
    for name, array in numbers.items():
        # Simulink logs a vector signal as 3 x 1 x N.
        table = np.atleast_2d(array.squeeze())
        if table.ndim == 2 and table.dtype.kind != "c":
            arrays[name] = table if table.shape[0] >= table.shape[1] else table.T
    length = max(map(len, arrays.values()), default=0)
    kept = {name: array for name, array in arrays.items() if len(array) == length}
    columns = [
        _column(
            path, name if array.shape[1] == 1 else f"{name}[{place}]", _UNITS.get(name, ""), values
        )
        for name, array in kept.items()
        for place, values in enumerate(array.T, 1)
    ]
    others = [n for n, x in numbers.items() if n not in kept and max(x.shape) >= _SHORTEST_SIGNAL]
    warning = (
        f"{path}: only real arrays as long as the longest, {length} samples, are read, which "
        f"leaves out {', '.join(others[:12])}{', ...' * (len(others) > 12)}; save signals of one "
        "length together"
    )
    return columns, [warning] if others else []
