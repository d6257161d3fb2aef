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


def read_mat(path: Path) -> list[Column]:
    """Return the signals of a file, time among them."""
    from scipy.io import loadmat

    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: is a MAT file of version 7.3; save it with -v7, or as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):
            matrices = loadmat(io.BytesIO(content), chars_as_strings=False)
        columns = (
            _modelica_result(path, matrices) if "Aclass" in matrices else _vectors(path, matrices)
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
    return columns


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


def _vectors(path: Path, matrices: dict[str, Any]) -> list[Column]:
    arrays = {
        name: array if array.shape[0] >= array.shape[1] else array.T
        for name, array in matrices.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "fiub" and array.ndim == 2
    }
    length = max(map(len, arrays.values()), default=0)
    return [
        _column(path, name if array.shape[1] == 1 else f"{name}[{place}]", "", values)
        for name, array in arrays.items()
        if len(array) == length
        for place, values in enumerate(array.T, 1)
    ]
