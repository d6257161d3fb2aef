"""Boxes and arrows for the block diagrams, placed by their centres on one grid."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import schemdraw
from schemdraw import elements, flow

IMAGES = Path(__file__).resolve().parent.parent / "images"
Point = tuple[float, float]
CONTROL, PLANT = "#e8f1fa", "#f0f0f0"


class Diagram:
    """A drawing whose boxes have the anchors N, E, S and W."""

    def __init__(self) -> None:
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(fontsize=12, lw=1.2, bgcolor="white", margin=0.3)

    def box(self, text: str, at: Point, width: float = 3, fill: str = CONTROL) -> elements.Element:
        box = flow.Box(w=width, h=1.4).theta(0).anchor("center").at(at).fill(fill).label(text)
        return self._drawing.add(box)

    def sum(self, at: Point) -> elements.Element:
        return self._drawing.add(flow.Circle(r=0.3).theta(0).anchor("center").at(at).label("+"))

    def arrow(self, *points: Sequence[float]) -> None:
        """Draw lines through the points, with a head at the last."""
        for start, end in pairwise(points[:-1]):
            self._drawing.add(elements.Line().at(tuple(start)).to(tuple(end)))
        head = elements.Arrow(headwidth=0.18, headlength=0.25)
        self._drawing.add(head.at(tuple(points[-2])).to(tuple(points[-1])))

    def branch(self, *points: Sequence[float]) -> None:
        """Draw an arrow that leaves another at a dot."""
        self._drawing.add(elements.Dot(radius=0.07).at(tuple(points[0])))
        self.arrow(*points)

    def text(self, text: str, at: Point) -> None:
        self._drawing.add(elements.Label().theta(0).at(at).label(text))

    def save(self, name: str) -> None:
        self._drawing.save(str(IMAGES / f"{name}.svg"))
