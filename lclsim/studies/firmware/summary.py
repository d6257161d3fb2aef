"""An export in words and figures."""

from lclsim.studies.firmware.cost import Cost
from lclsim.studies.firmware.findings import FirmwareFindings
from lclsim.studies.firmware.proof import SCATTER_RUNS, Proof
from lclsim.studies.frame.summary import Rows, Verdict, sectioned, shown

__all__ = ["sections", "summary", "verdict"]


def verdict(found: FirmwareFindings) -> Verdict:
    """Return whether the export is proven, and the limits of the costs."""
    code = f"the C in {found.library.setting.precision} precision"
    details = [
        "Costs are counted in an emulator; no board was used. They are instructions, not cycles: "
        "loads, branches and divisions take several, so a real processor needs a higher clock."
    ] * bool(found.costs)
    if found.proven:
        return Verdict("good", f"{code} controls the loop as the kernel does", details)
    return Verdict("bad", f"{code} is not proven; see the warnings", details)


def sections(found: FirmwareFindings) -> dict[str, Rows]:
    """Return the figures under their titles."""
    parts = {"The C against the kernel, in the loop": _proof_rows(found.proof)}
    for cost in found.costs:
        parts[f"On an emulated {cost.target}, with {cost.compiler} -O2"] = _cost_rows(cost, found)
    return {title: rows for title, rows in parts.items() if rows}


def summary(found: FirmwareFindings) -> str:
    """Return what the terminal shows."""
    tone, headline, details = verdict(found)
    details = [*details, f"Not in the library: {' '.join(found.library.setting.notes)}"]
    said = Verdict(tone, headline, details)
    return sectioned(found.scenario.name, said, sections(found), found.warnings)


def _proof_rows(proof: Proof) -> Rows:
    rows = []
    for pair in proof.thd:
        window = pair.metric.rpartition(".")[0]
        exported = "none" if pair.firmware is None else f"{pair.firmware:.4f} %"
        text = f"{exported} against {pair.kernel:.4f} %; {pair.allowed:.3f} points are allowed"
        if pair.scatter is not None:
            text += f", as {SCATTER_RUNS + 1} runs of the kernel scatter by {pair.scatter:.3f}"
        rows.append((f"THD in {window}" if window else "THD", text))
    for each in proof.differences:
        text = f"differs by {shown(each.rms, each.unit)} RMS ({each.percent:.2g} %)"
        text += f", and {shown(each.largest, each.unit)} at most"
        rows.append((each.quantity, text if each.largest else "identical"))
    return rows


def _cost_rows(cost: Cost, found: FirmwareFindings) -> Rows:
    sample_time = shown(found.library.setting.sample_time, "s")
    outputs = "identical to the proof's" if cost.is_bit_exact else "the proof's, to 1e-4"
    if cost.differing_steps:
        outputs = f"differ from the proof's in {cost.differing_steps:,}"
    return [
        ("Flash", f"{cost.flash_bytes:,} bytes"),
        ("RAM", f"{cost.ram_bytes:,} bytes, of which {cost.stack_bytes:,} are stack"),
        (
            "Instructions a step",
            f"{cost.mean_instructions:,.0f} on average, {cost.worst_instructions:,} at worst",
        ),
        ("Instructions of init", f"{cost.init_instructions:,}"),
        (
            "Lowest clock",
            f"{shown(cost.lowest_clock_hz, 'Hz')} for {sample_time}, at one instruction a cycle",
        ),
        ("Commands", f"{outputs} {'of' if cost.differing_steps else 'in'} {cost.steps:,} steps"),
    ]
