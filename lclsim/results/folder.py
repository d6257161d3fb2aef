"""Writing a result to a folder."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean
from lclsim.files.atomic import check_writable_folder, replacing_files
from lclsim.files.json_text import json_text
from lclsim.report.static import require_matplotlib
from lclsim.report.versions import versions
from lclsim.results import document, waveform_files
from lclsim.results.findings import Findings, RunFindings
from lclsim.results.page import result_page
from lclsim.scenario import dump_scenario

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


def write_results(result: Findings, folder: Path | str, also: Iterable[str] = ()) -> None:
    """Write metrics and report, and for a run its scenario and waveforms.

    The files replace those of an earlier result together, once all are complete.

    Parameters
    ----------
    also
        Any of mat, comtrade, png, svg and pdf.
    """
    formats = check_formats(also)
    recording, is_run = result.recording, isinstance(result, RunFindings)
    with replacing_files(folder, outdated=_earlier_files(Path(folder), is_run)) as staging:
        page = result_page(result)
        page.write(staging / REPORT)
        if isinstance(result, RunFindings):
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
            units = {signal: probe.unit for signal, probe in recording.probes.items()}
            waveform_files.write_comtrade(recording.trace, target, result.name, frequency, units)
        page.save_charts(staging, sorted(formats & set(_PLOT_FORMATS)))
        files = sorted(path.name for path in staging.iterdir())
        content = document.to_document(result) | {"versions": versions(), "files": files}
        (staging / METRICS).write_text(json_text(content) + "\n", encoding="utf-8")


def _earlier_files(folder: Path, is_run: bool) -> list[str]:
    """Name what an earlier result wrote here, so that none of it outlives its metrics."""
    try:
        names = [str(name) for name in read_document(folder)["files"]]
    except (InputError, KeyError, TypeError):
        return []
    if SCENARIO in names and not is_run:
        raise InputError(f"{folder}: holds the results of a run; name another folder")
    suffixes = (".csv", ".mat", ".cfg", ".dat", *(f".{name}" for name in _PLOT_FORMATS))
    return [name for name in names if name == Path(name).name and name.endswith(suffixes)]


def read_document(folder: Path) -> dict[str, Any]:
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
