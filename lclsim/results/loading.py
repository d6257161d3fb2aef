"""Loading the result of a run from its folder."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lclsim.analysis.waveforms import Recording, Waveforms
from lclsim.errors import InputError
from lclsim.results import document, waveform_files
from lclsim.results.folder import DETAIL, METRICS, SCENARIO, WAVEFORMS, read_document
from lclsim.results.result import Result, evaluate
from lclsim.scenario import load_scenario


def read_detail(folder: Path) -> tuple[Waveforms, ...]:
    """Return the finely sampled spans that were stored beside thinned waveforms, if any were."""
    if not (folder / DETAIL).is_file():
        return ()
    rows = waveform_files.read_csv(folder / DETAIL)
    steps = np.diff(rows.t)
    gaps = np.flatnonzero(np.abs(steps - np.median(steps)) > 0.5 * np.median(steps)) + 1
    bounds = [0, *gaps.tolist(), rows.t.size]
    return tuple(rows.rows(slice(*bounds[k : k + 2])) for k in range(len(bounds) - 1))


def load_results(folder: Path | str) -> Result:
    """Load a run that ``--out`` or `Result.save` wrote, with its metrics as they were stored.

    Raises
    ------
    InputError
        If a file is missing or damaged, or comes from a newer format.
    """
    folder = Path(folder)
    content = read_document(folder)
    for name in (SCENARIO, WAVEFORMS):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: has no {name}; name a folder that lclsim run --out wrote")
    try:
        figures, divergence = document.read_figures(content), document.read_divergence(content)
        warnings, probes = tuple(content["warnings"]), document.read_probes(content)
        columns = dict(content.get("columns", {}))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{folder / METRICS}: is not as lclsim wrote it; run the scenario again"
        ) from None
    trace = waveform_files.read_csv(folder / WAVEFORMS)
    probes = {signal: probe for signal, probe in probes.items() if signal in trace}
    recording = Recording(trace, read_detail(folder), None, divergence, warnings, probes=probes)
    result = evaluate(load_scenario(folder / SCENARIO), replace(recording, columns=columns))
    return replace(result, measurement=replace(result.measurement, figures=figures, warnings=[]))
