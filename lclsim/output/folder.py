"""Writing a result to a folder, and loading it again."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lclsim.errors import InputError
from lclsim.files.atomic import check_writable_folder, replacing_files
from lclsim.json_text import json_text
from lclsim.output import document, waveform_files
from lclsim.result import Assessment, Result, evaluate
from lclsim.scenario import dump_scenario, load_scenario
from lclsim.suggestions import did_you_mean
from lclsim.waveforms import Recording, Waveforms

METRICS, SCENARIO, REPORT = "metrics.json", "scenario.yaml", "report.html"
WAVEFORMS, DETAIL = "waveforms.csv", "waveforms_detail.csv"
_PLOT_FORMATS = ("png", "svg", "pdf")
_FORMATS = ("mat", "comtrade", *_PLOT_FORMATS)


def check_formats(also: Iterable[str]) -> set[str]:
    """Return the extra formats named, or refuse them; call it before a long run."""
    texts = [also] if isinstance(also, str) else also
    formats = {name.strip(" .").lower() for text in texts for name in text.split(",")} - {""}
    for name in sorted(formats - set(_FORMATS)):
        hint = did_you_mean(name, _FORMATS) or f"choose from {', '.join(_FORMATS)}"
        raise InputError(f'cannot write the format "{name}"; {hint}')
    if formats & set(_PLOT_FORMATS):
        from lclsim.report.static import require_matplotlib

        require_matplotlib()
    return formats


def check_chart_output(folder: str | os.PathLike[str] | None, also: Iterable[str]) -> list[str]:
    """Return the formats of a study that keeps no waveforms, or refuse them or its folder."""
    formats = check_formats(also)
    if others := formats - set(_PLOT_FORMATS):
        raise InputError(f"{min(others)} is a format for waveforms; choose from png, svg and pdf")
    if folder is not None:
        check_writable_folder(Path(folder))
    return sorted(formats)


def write_results(result: Assessment, folder: Path | str, also: Iterable[str] = ()) -> None:
    """Write metrics and report, and for a run its scenario and waveforms.

    The files replace those of an earlier result together, once all are complete.

    Parameters
    ----------
    also
        Any of mat, comtrade, png, svg and pdf.
    """
    from lclsim.report.run_page import result_page
    from lclsim.report.versions import versions

    formats = check_formats(also)
    recording, is_run = result.recording, isinstance(result, Result)
    with replacing_files(folder, outdated=_earlier_files(Path(folder), is_run)) as staging:
        page = result_page(result)
        page.write(staging / REPORT)
        if isinstance(result, Result):
            (staging / SCENARIO).write_text(dump_scenario(result.scenario), encoding="utf-8")
            waveform_files.write_csv([recording.trace], staging / WAVEFORMS)
            detail = [part for part in recording.detail if part.step]
            if any(part.step < 0.999 * recording.trace.step for part in detail):
                waveform_files.write_csv(detail, staging / DETAIL)
        if "mat" in formats:
            waveform_files.write_mat(recording.trace, staging / "waveforms.mat")
        if "comtrade" in formats:
            frequency = result.conditions.nominal_frequency
            target = staging / "waveforms.cfg"
            waveform_files.write_comtrade(recording.trace, target, result.name, frequency)
        page.save_charts(staging, sorted(formats & set(_PLOT_FORMATS)))
        files = sorted(path.name for path in staging.iterdir())
        content = result.to_json() | {"versions": versions(), "files": files}
        (staging / METRICS).write_text(json_text(content) + "\n", encoding="utf-8")


def _earlier_files(folder: Path, is_run: bool) -> list[str]:
    """Name what an earlier result wrote here, so that none of it outlives its metrics."""
    try:
        names = [str(name) for name in _read_document(folder)["files"]]
    except (InputError, KeyError, TypeError):
        return []
    if SCENARIO in names and not is_run:
        raise InputError(f"{folder}: holds the results of a run; name another folder")
    suffixes = (".csv", ".mat", ".cfg", ".dat", *(f".{name}" for name in _PLOT_FORMATS))
    return [name for name in names if name == Path(name).name and name.endswith(suffixes)]


def _read_document(folder: Path) -> dict[str, Any]:
    path = folder / METRICS
    try:
        content = json.loads(path.read_bytes())
    except OSError:
        raise InputError(f"{folder}: has no {METRICS}; name a folder that --out wrote") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(f"{path}: is not as lclsim wrote it; run the scenario again")
    if content["format"] > document.FORMAT:
        raise InputError(
            f"{path}: has format {content['format']}, and this lclsim reads up to "
            f"{document.FORMAT}; install a newer lclsim"
        )
    return content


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
    content = _read_document(folder)
    for name in (SCENARIO, WAVEFORMS):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: has no {name}; name a folder that lclsim run --out wrote")
    try:
        figures, divergence = document.read_figures(content), document.read_divergence(content)
        warnings = tuple(content["warnings"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{folder / METRICS}: is not as lclsim wrote it; run the scenario again"
        ) from None
    trace = waveform_files.read_csv(folder / WAVEFORMS)
    recording = Recording(trace, read_detail(folder), None, divergence, warnings)
    result = evaluate(load_scenario(folder / SCENARIO), recording)
    return replace(result, measurement=replace(result.measurement, figures=figures, warnings=[]))
