"""A result as the JSON object of ``--json`` and ``metrics.json``."""

import math
from typing import Any

import numpy as np

from lclsim.analysis.figures import Figure, Figures
from lclsim.analysis.fourier import Spectrum
from lclsim.analysis.grid_codes import Verdict
from lclsim.analysis.waveforms import Array, Divergence
from lclsim.results.findings import Findings, RunFindings
from lclsim.scenario.schema.metric_names import harmonic_order
from pycontrollers.kernel import Probe

# Raised only when a reader of the former format would misread the new one.
FORMAT = 1


def to_document(result: Findings) -> dict[str, Any]:
    """Describe a result with finite numbers, text, lists and mappings only."""
    document: dict[str, Any] = {"format": FORMAT, "name": result.name, "status": result.status}
    if isinstance(result, RunFindings):
        document["passed"] = result.passed
        document["checks"] = [
            {"metric": check.metric, "passed": check.passed, "value": check.value}
            | check.bound.model_dump(include={"min", "max"}, exclude_none=True)
            | {"message": str(check)}
            for check in result.checks
        ]
        if stop := result.divergence:
            value = float(stop.value) if math.isfinite(stop.value) else None
            document["divergence"] = {"time": float(stop.time), "signal": stop.signal}
            document["divergence"] |= {"value": value, "limit": float(stop.limit)}
    if probes := result.recording.probes:
        document["probes"] = {signal: probe._asdict() for signal, probe in probes.items()}
    if result.recording.columns:
        document["columns"] = dict(result.recording.columns)
    last = result.measurement.windows[""]
    missing = result.measurement.figures.missing
    listed = {None, *result.conditions.settings.harmonics}
    return document | {
        "warnings": list(result.warnings),
        "metrics": dict(result.metrics),
        "definitions": {
            name: {"window": [round(time, 12) for time in figure.window], "band": figure.band}
            for name, figure in result.figures.items()
        },
        "unavailable": {
            name: why for name, why in missing.items() if harmonic_order(name) in listed
        },
        "grid_codes": {verdict.key: _verdict(verdict) for verdict in last.verdicts},
        "spectra": {name: _spectrum(last.spectra[name]) for name in sorted(last.spectra)},
    }


def read_figures(document: dict[str, Any]) -> Figures:
    """Rebuild the figures of a stored document."""
    found = {}
    for name, value in document["metrics"].items():
        definition = document["definitions"][name]
        start, end = definition["window"]
        found[name] = Figure(float(value), (start, end), definition["band"])
    return Figures(found, dict(document["unavailable"]))


def read_probes(document: dict[str, Any]) -> dict[str, Probe]:
    return {
        signal: Probe(*(str(probe[part]) for part in Probe._fields))
        for signal, probe in document.get("probes", {}).items()
    }


def read_divergence(document: dict[str, Any]) -> Divergence | None:
    if not (stop := document.get("divergence")):
        return None
    value = math.nan if stop["value"] is None else stop["value"]
    return Divergence(stop["time"], stop["signal"], value, stop["limit"])


def _rounded(values: Array) -> list[float | None]:
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values.tolist()]


def _verdict(verdict: Verdict) -> dict[str, Any]:
    return {
        "title": verdict.title,
        "passed": verdict.passed,
        "base": verdict.base,
        "summary": verdict.summary(),
        "caveat": verdict.caveat,
        "items": [verdict.label(item) for item in verdict.items],
        "percent": _rounded(np.array([item.value for item in verdict.items])),
        "limit_percent": [item.limit for item in verdict.items],
        "failed": [verdict.label(item) for item in verdict.items if not item.passed],
    }


def _spectrum(spectrum: Spectrum) -> dict[str, Any]:
    """List RMS values in A or V, one list a phase; an interharmonic lies below its order."""
    centres, bands = spectrum.high_bands()
    groupings = {
        "harmonics": spectrum.harmonics(),
        "subgroups": spectrum.subgroups(),
        "groups": spectrum.groups(),
        "interharmonic_subgroups": spectrum.interharmonic_subgroups(),
        "interharmonic_groups": spectrum.interharmonic_groups(),
        "bands": bands,
    }
    return {
        "fundamental": _rounded(spectrum.fundamental_rms),
        "orders": spectrum.orders.tolist(),
        "band_centres_hz": centres.tolist(),
    } | {name: [_rounded(phase) for phase in rms] for name, rms in groupings.items()}
