"""Boxes and arrows for the block diagrams, placed by their centres on one grid."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import schemdraw
from schemdraw import elements, flow

IMAGES = Path(__file__).resolve().parent.parent / "images"
Point = Sequence[float]
Block = elements.Element
CONTROL, PLANT = "#e8f1fa", "#f0f0f0"


def drawing(name: str) -> schemdraw.Drawing:
    """A drawing that is saved as images/NAME.svg. Its own background keeps it legible on dark."""
    file = str(IMAGES / f"{name}.svg")
    return schemdraw.Drawing(
        canvas="svg", show=False, file=file, fontsize=13, lw=1.2, bgcolor="white", margin=0.4
    )


class Diagram:
    """Adds to a drawing. The blocks that it returns have the anchors N, E, S and W."""

    def __init__(self, sheet: schemdraw.Drawing) -> None:
        self._add = sheet.add

    def box(self, text: str, x: float, y: float = 0, fill: str = CONTROL) -> Block:
        lines = text.split("\n")
        size = {"w": 0.6 + 0.2 * max(map(len, lines)), "h": 0.5 + 0.42 * max(len(lines), 2)}
        box = flow.Box(**size).theta(0).anchor("center").at((x, y))
        return self._add(box.fill(fill).label(text))

    def sum(self, x: float, y: float = 0, minus: Point | None = None) -> Block:
        """A summing point, with a minus sign at the offset `minus`."""
        if minus:
            self.text("\N{MINUS SIGN}", x + minus[0], y + minus[1])
        return self._add(flow.Circle(r=0.3).theta(0).anchor("center").at((x, y)).label("+"))

    def arrow(self, *points: Point, label: str = "") -> None:
        """Lines through the points, with a head at the last and a label beside the last line."""
        for start, end in pairwise(points[:-1]):
            self._add(elements.Line().at(tuple(start)).to(tuple(end)))
        (x0, y0), (x1, y1) = points[-2:]
        self._add(elements.Arrow(headwidth=0.18, headlength=0.25).at((x0, y0)).to((x1, y1)))
        if abs(y1 - y0) < abs(x1 - x0):
            self.text(label, (x0 + x1) / 2, y0 + 0.35)
        else:
            self.text(label, x0 + 0.15, (y0 + y1) / 2, "left")

    def branch(self, *points: Point, label: str = "") -> None:
        """An arrow that leaves another at a dot."""
        self._add(elements.Dot(radius=0.07).at(tuple(points[0])))
        self.arrow(*points, label=label)

    def chain(self, *parts: Block | str) -> None:
        """Arrows from left to right through blocks, which alternate with the signals' names."""
        for source, label, target in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            self.arrow(source.E, target.W, label=label)

    def text(self, text: str, x: float, y: float, align: str = "center") -> None:
        if text:
            self._add(elements.Label().theta(0).at((x, y)).label(text, halign=align))
