"""What a column may mean otherwise than it is read: its unit, and marks for missing values."""

import re
from dataclasses import replace

import numpy as np

from lclsim.files.columns import Column, si_unit
from lclsim.files.tables import Table

__all__ = ["unit_doubt", "without_marks"]

_BRACKETED_END = re.compile(r".{2,}[\[(]\s*([^\s\d()\[\]]{2,8})\s*[\])]")
_UNIT_IN_NAME = re.compile(r"([km][VA]|(?<![A-Za-z])(?:K[VA]|kv|pu|PU|p\.u\.))(?![A-Za-z])")
_MARKS = (999, 9999, 99999, 999999, 9999999, 999.9, 9999.9, 999.99, 9999.99, 32767, 32768)


def unit_doubt(table: Table, column: Column, unit: str, quantity: str) -> str:
    """Return a warning if a column that is read in `unit` may be in another, or empty text."""

    def scale(factor: str) -> str:
        return table.spell(f"{quantity}_scale", factor)

    if column.scale is not None:
        return ""
    if column.unit == f"M{unit}":
        return f'"M{unit}" is taken as a million {unit}; if it is m{unit}, add {scale("1e-9")}'
    if column.si:
        return ""
    bracketed = _BRACKETED_END.fullmatch(column.heading)
    unknown = column.unit.strip("-") or (bracketed[1] if bracketed else "")
    if not unknown and (named := _UNIT_IN_NAME.search(column.heading)):
        remedy = f"give the {unit} for each, as in {scale('10')}"
        if known := si_unit(named[1]):
            remedy = f"add {scale(f'{known[1]:g}')}" if known[0] == unit else ""
        return remedy and f"the {quantity} is taken in {unit}; if it is in {named[1]}, {remedy}"
    # A fault recorder's file has a field for the unit, and kV are as usual there as V.
    if unknown or table.line_frequency:
        name = f' "{unknown}"' if unknown else ""
        return (
            f"the unit{name} of the {quantity} is unknown and is taken as {unit}; if it is "
            f"k{unit}, add {scale('1000')}"
        )
    return ""


def without_marks(column: Column) -> tuple[Column, str]:
    """Return a column with NaN for a logger's -9999 or the like, and a warning if it had one."""
    sizes = np.abs(column.values)
    largest = np.fmax.reduce(sizes, initial=0.0)
    if largest not in _MARKS:
        return column, ""
    is_mark = sizes == largest
    if not 0 < np.fmax.reduce(sizes[~is_mark], initial=0.0) < largest / 1.5:
        return column, ""
    warning = f"{column.values[is_mark][0]:.8g} is taken as the mark of a missing value"
    return replace(column, values=np.where(is_mark, np.nan, column.values)), warning
