"""The report of an export."""

from lclsim.report import Page
from lclsim.report.charts import Axis, LineChart, Series
from lclsim.scenario import dump_scenario
from lclsim.studies.firmware.findings import FirmwareFindings
from lclsim.studies.firmware.summary import sections, verdict

__all__ = ["firmware_page"]


def firmware_page(found: FirmwareFindings) -> Page:
    """Return the page: the verdict, the figures, and both currents."""
    page = Page(found.scenario.name, f"Firmware of {found.scenario.controller.type}")
    tone, headline, details = verdict(found)
    page.verdict(tone, headline[0].upper() + headline[1:], [*details, *found.warnings])
    for title, rows in sections(found).items():
        page.heading(title)
        page.table(("Figure", "Value"), rows)
    page.heading("Grid current of phase a")
    kernel, firmware = found.proof.kernel.waveforms, found.proof.firmware.waveforms
    time, current = Axis("Time (s)"), Axis("Current (A)")
    both = [Series(n, w.t, w["i_grid_a"]) for n, w in (("Kernel", kernel), ("C", firmware))]
    page.chart(LineChart("With the kernel and with the C", time, current, both, link="time"))
    if found.proof.differences:
        less = [Series("C less kernel", kernel.t, firmware["i_grid_a"] - kernel["i_grid_a"])]
        page.chart(LineChart("Difference", time, current, less, link="time"))
    page.heading("Not in the library")
    for note in found.library.setting.notes:
        page.text(note)
    page.listing("Scenario", dump_scenario(found.scenario))
    return page
