"""Reading the leg states of a playback."""

import numpy as np

from lclsim.errors import InputError
from lclsim.files.remedies import as_key
from lclsim.scenario.schema.converter import Converter
from lclsim.scenario.schema.own_controller import PlaybackSettings
from pycontrollers.master import Playback

__all__ = ["read_playback"]


def read_playback(
    section: PlaybackSettings, duration: float, converter: Converter
) -> tuple[Playback, list[str], dict[str, str]]:
    """Return the rows of a playback's file, warnings about them, and which columns are the legs."""
    from lclsim.files.tables import read_table

    columns = {str(name): at for name, at in section.columns.items()}
    table = read_table(
        section.file, columns, section.time_unit, sample_rate=section.sample_rate, spell=as_key
    )
    names = table.find_phases("", "leg", "legs", "s", "gate", "g", "q")
    if names is None and table.names == ["2", "3", "4"]:  # a file without headings
        names = tuple(table.names)
    if names is None:
        pairs = zip("abc", map(table.reference, table.columns), strict=False)
        example = ", ".join(f'{leg}: "{heading}"' for leg, heading in pairs)
        raise InputError(
            f"{section.file}: needs three columns a, b and c, and has {', '.join(table.names)}; "
            f"rename them, or map them in controller.columns, as in `columns: {{{example}}}`"
        )
    rows = np.column_stack([table.column(name) for name in names])
    for row, column in np.argwhere((rows < 0) | (rows > 1))[:1]:
        raise InputError(
            f'{table.place(row)}: "{names[column]}" is {rows[row, column]:g}; a leg is 0 at the '
            "negative rail and 1 at the positive one"
        )
    levels = converter.levels
    if levels == 3 or converter.losses or converter.minimum_pulse:
        states = "0, 0.5 or 1" if levels == 3 else "0 or 1"
        for row, column in np.argwhere(rows * (levels - 1) % 1 != 0)[:1]:
            raise InputError(
                f'{table.place(row)}: "{names[column]}" is {rows[row, column]:g}; three levels, '
                f"losses and a minimum pulse need switch states, so give {states}"
            )
    if table.t[0] >= duration:
        raise InputError(
            f"{table.place(0)}: the first row, at {table.t[0]:g} s, is after the end of the run; "
            "if the times are not in seconds, give controller.time_unit"
        )
    warnings = list(table.warnings)
    if table.t[0] > 0:
        rest = f"all legs are {0.5 * (levels - 2):g} until its first row"
        warnings.append(f"{section.file}: {rest}, at {table.t[0]:g} s")
    if len(table.t) > 10 and np.count_nonzero(table.t <= duration) < 0.002 * len(table.t) + 2:
        warnings.append(
            f"{section.file}: nearly all rows are after the end of the run; "
            "if the times are not in seconds, give controller.time_unit"
        )
    legs = zip("abc", map(table.select, names), strict=True)
    taken = ", ".join(f"{leg} = {c.heading} (column {c.number})" for leg, c in legs)
    return Playback(table.t, rows), warnings, {"controller.file": taken}
