"""Waveforms as CSV, MAT and COMTRADE files, written in pieces so that memory stays flat."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from pydantic_core import to_json

from lclsim.analysis.waveforms import Array, Waveforms, signal_unit
from lclsim.errors import InputError
from pycontrollers.master.probes import PROBE_PREFIX

_ROWS_AT_ONCE = 2048
# A tenth of a microampere is far below any ripple, and keeps the file short.
_DECIMALS = 7
_TIME_DECIMALS = 12
_LARGEST_COUNT = 32767
_MISSING_COUNT = -32768


def _pieces(waveforms: Waveforms) -> Iterator[tuple[int, Waveforms]]:
    for first in range(0, waveforms.t.size, _ROWS_AT_ONCE):
        yield first, waveforms.rows(slice(first, first + _ROWS_AT_ONCE))


def write_csv(parts: Sequence[Waveforms], path: Path) -> None:
    """Write waveforms with the same signals one below the other, under one line of names."""
    names = list(parts[0])
    # A probe may be of any size, such as an inductance in H.
    whole = {place: name for place, name in enumerate(names, 1) if name.startswith(PROBE_PREFIX)}
    with path.open("wb") as file, np.errstate(over="ignore", invalid="ignore"):
        file.write(",".join(["t", *names]).encode() + b"\n")
        for part in parts:
            for _, piece in _pieces(part):
                block = np.stack([piece[name] for name in ("t", *names)], axis=1)
                block = block.round(_DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
                block[:, 0] = piece.t.round(_TIME_DECIMALS)
                for place, name in whole.items():
                    block[:, place] = piece[name]
                # Pydantic's JSON writer prints floats several times faster than NumPy or `%`.
                file.write(to_json(block.tolist())[2:-2].replace(b"],[", b"\n") + b"\n")


def read_csv(path: Path) -> Waveforms:
    """Read a file that `write_csv` wrote."""
    try:
        with path.open(encoding="utf-8-sig") as file:
            names = file.readline().strip().split(",")
            columns = np.loadtxt(file, delimiter=",", ndmin=2).T
        signals = dict(zip(names, columns, strict=True))
        return Waveforms(signals.pop("t"), signals)
    except (ValueError, KeyError):
        raise InputError(
            f"{path}: is not as lclsim wrote it; run the scenario again, "
            "or read the file alone with lclsim analyze"
        ) from None


def write_mat(waveforms: Waveforms, path: Path) -> None:
    """Write a MATLAB version 5 file with one column vector for each signal and for ``t``."""
    from scipy.io import savemat

    savemat(path, {"t": waveforms.t, **waveforms}, oned_as="column", long_field_names=True)


def _scaling(values: Array) -> tuple[float, float]:
    """Return the factor and the offset that spread a signal over 16 bits."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    return (high / 2 - low / 2) / _LARGEST_COUNT or 1.0, high / 2 + low / 2


def _field(text: str, length: int) -> str:
    """Return a user's text as one field of a line in ASCII."""
    text = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("Ω", "Ohm")
    plain = text.encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9._()%/*^-]+", " ", plain).strip(" -")[:length]


def write_comtrade(
    waveforms: Waveforms,
    path: Path,
    station: str,
    line_frequency: float,
    units: Mapping[str, str] | None = None,
) -> None:
    """Write a .cfg file and its binary .dat file, in the 1999 revision that most viewers read."""
    # A running count is no waveform, and does not fit in 16 bits.
    analog = [name for name in waveforms if name not in ("transitions", "breaker_closed")]
    status = [name for name in waveforms if name == "breaker_closed"]
    scales = [_scaling(waveforms[name]) for name in analog]
    step = waveforms.step or 1.0
    lines = [
        f"{_field(re.sub('[/*^]', ' ', station), 64)},lclsim,1999",
        f"{len(analog) + len(status)},{len(analog)}A,{len(status)}D",
    ]
    for number, (name, (factor, offset)) in enumerate(zip(analog, scales, strict=True), start=1):
        phase = name[-1].upper() if name[-2:] in ("_a", "_b", "_c") else ""
        unit = _field((units or {}).get(name, signal_unit(name)), 32)
        lines.append(
            f"{number},{name},{phase},,{unit or '-'},{factor!r},{offset!r},0,"
            f"{-_LARGEST_COUNT},{_LARGEST_COUNT},1,1,P"
        )
    lines += [f"1,{name},,,0" for name in status]
    # A simulation has no date. Time stamps count rows, with the step in microseconds as factor.
    lines += [f"{line_frequency:g}", "1", f"{1 / step:.12g},{waveforms.t.size}"]
    lines += ["01/01/2000,00:00:00.000000"] * 2 + ["BINARY", f"{step * 1e6:.12g}", ""]
    path.write_bytes("\r\n".join(lines).encode("ascii"))

    layout = np.dtype([("count", "<u4", 2), ("values", "<i2", (len(analog) + len(status),))])
    with path.with_suffix(".dat").open("wb") as file:
        for first, piece in _pieces(waveforms):
            block = np.empty(piece.t.size, layout)
            block["count"] = np.arange(first, first + piece.t.size)[:, None] + [1, 0]
            counts = [(piece[n] - b) / a for n, (a, b) in zip(analog, scales, strict=True)]
            values = np.rint(np.stack(counts + [piece[name] for name in status], axis=1))
            block["values"] = np.where(np.isfinite(values), values, _MISSING_COUNT)
            file.write(block.tobytes())
