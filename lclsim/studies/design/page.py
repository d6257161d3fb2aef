"""The report of a design review."""

from lclsim.report import Cell, Page
from lclsim.scenario import dump_scenario
from lclsim.studies.design import charts
from lclsim.studies.design.findings import DesignFindings
from lclsim.studies.design.summary import sections, verdict

__all__ = ["design_page"]

_SECTIONS = {
    "Filter": (
        "The response is that from converter voltage to grid current, on the scenario's grid. At "
        "the critical frequency the loop's delay is a quarter period.",
        charts.filter_charts,
    ),
    "Controller": (
        "Settings as given, or as the controller derives them.",
        charts.controller_charts,
    ),
    "Whole loop": (
        "Before any event, on a balanced, undistorted grid with ideal switches and sensors. Poles "
        "and margins are those of the compiled controller, the delay and the averaged plant "
        "together; the margins are taken at the modulator's input.",
        charts.loop_charts,
    ),
    "Grid inductance": (
        "The controller and its references stay as they are while the grid weakens.",
        charts.limit_charts,
    ),
    "Prediction error": (
        "Of one sample, from the steady state at the voltage's peak, if the model is wrong.",
        charts.surface_charts,
    ),
}


def design_page(review: DesignFindings) -> Page:
    """Return the page: the verdict, then each section's figures and charts."""
    scenario = review.scenario
    page = Page(scenario.name, f"Design review of {scenario.controller.type}")
    tone, headline, details = verdict(review)
    page.verdict(tone, headline, [*details, *review.warnings])
    for title, rows in sections(review).items():
        explanation, draw = _SECTIONS[title]
        page.heading(title)
        page.text(explanation)
        page.table(("Figure", "Value"), rows)
        for row in draw(review):
            page.chart(*row)
        if title == "Whole loop" and review.loop is not None:
            modes = [
                (Cell(f"{radius:.6f}", "bad" if radius > 1 else "plain"), frequency, damping)
                for radius, frequency, damping in review.loop.modes()
            ]
            page.table(("Radius", "Frequency in dq (Hz)", "Damping ratio"), modes, folded="Modes")
    page.listing("Scenario", dump_scenario(scenario))
    return page
