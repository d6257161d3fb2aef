"""Draws the circuits: the plant, its DC side, the network and the three-level legs."""

from itertools import pairwise

from diagram import PLANT, Point, drawing
from schemdraw import elements as part
from schemdraw import flow

LOW = -4.0


def wire(*points: Point) -> None:
    for start, end in pairwise(points):
        part.Line().at(start).to(end)


def dots(*points: Point) -> None:
    for point in points:
        part.Dot().at(point)


def text(words: str, at: Point, align: str = "center") -> None:
    part.Label().theta(0).at(at).label(words, halign=align)


def box(words: str, at: Point, width: float, height: float) -> None:
    flow.Box(w=width, h=height).theta(0).anchor("center").at(at).fill(PLANT).label(words)


def arrow(words: str, x: float, y: float) -> None:
    """A current's direction, from x to the right."""
    part.Arrow(headwidth=0.18, headlength=0.25).at((x, y)).to((x + 1.2, y))
    text(words, (x + 0.6, y + 0.4))


def circuit() -> None:
    part.SourceV().at((0, LOW)).to((0, 0)).label("v_dc")
    for y in (0, LOW):
        wire((0, y), (1.5, y))
    box("Bridge", (2.5, LOW / 2), 2, 5)
    part.Inductor().at((3.5, 0)).to((7, 0)).label("L1, R1", "bottom")
    arrow("i_conv", 4.65, 0.6)
    part.Inductor().at((7, 0)).to((10.5, 0)).label("L2, R2", "bottom")
    arrow("i_grid", 8.15, 0.6)
    part.ResistorIEC().at((7, 0)).to((7, -2.4)).label("Rc")
    part.Capacitor().at((7, -2.4)).to((7, LOW)).label("C").label("v_cap", "bottom")
    part.ResistorIEC().at((10.5, 0)).to((10.5, LOW)).label("local load", "bottom")
    text("v_load", (10.7, 0.45))
    part.Switch().at((10.5, 0)).to((14.4, 0)).label("breaker", "bottom", ofst=0.3)
    part.Inductor().at((14.4, 0)).to((19, 0)).label("grid impedance")
    part.Dot(open=True).at((14.4, 0)).label("PCC").label("v_pcc", "bottom")
    part.SourceSin().at((19, LOW)).to((19, 0)).label("source")
    for x in (7, 10.5):
        dots((x, 0))
        part.Dot(open=True).at((x, LOW)).label("floating star", "bottom")
    part.Ground().theta(0).at((19, LOW))


def dc_side() -> None:
    box("DC load,\ncurrent,\nconstant\npower,\nPV array", (0, LOW / 2), 2.2, 5)
    for y in (0, LOW):
        wire((1.1, y), (8.2, y))
        dots((3.6, y), (6.6, y))
    arrow("i_dc", 1.7, 0.35)
    part.Capacitor().at((3.6, 0)).to((3.6, LOW)).label("DC link").label("v_dc", "bottom")
    part.ResistorIEC().at((6.6, 0)).to((6.6, -2))
    part.Switch().at((6.6, -2)).to((6.6, LOW))
    text("chopper", (6.6, 0.45))
    box("Bridge\nwith its\ndiodes", (9.2, LOW / 2), 2, 5)
    wire((10.2, -2), (11, -2))
    box("Filter", (11.8, -2), 1.6, 1.4)
    part.ResistorIEC().at((12.6, -2)).to((17.2, -2)).label("pre-charge\nresistor", "bottom")
    wire((13.4, -2), (13.4, -0.6))
    part.Switch().at((13.4, -0.6)).to((16.4, -0.6)).label("bypass")
    wire((16.4, -0.6), (16.4, -2))
    dots((13.4, -2), (16.4, -2))
    box("Load,\nbreaker,\ngrid", (18.2, -2), 2, 2)


def network() -> None:
    low = -2.8
    box("Bridge,\nfilter", (0, 0), 1.8, 1.4)
    wire((0.9, 0), (1.7, 0))
    part.ResistorIEC().at((1.7, 0)).to((1.7, low)).label("load", "bottom")
    part.Switch().at((1.7, 0)).to((4.5, 0)).label("breaker", ofst=0.4)
    wire((4.5, 0), (5.6, 0))
    part.Dot(open=True).at((4.5, 0)).label("PCC", "bottom")
    for x in (6.1, 6.7):
        flow.Circle(r=0.5).theta(0).anchor("center").at((x, 0))
    text("transformer", (6.4, 0.95))
    part.Inductor().at((7.2, 0)).to((12, 0)).label("cable: pi sections")
    for x in (8.4, 10.8):
        part.Capacitor().at((x, 0)).to((x, low))
    part.Inductor().at((12, 0)).to((15, 0)).label("position \N{MULTIPLICATION SIGN} Z")
    part.Inductor().at((15, 0)).to((19.4, 0)).label("(1 - position) \N{MULTIPLICATION SIGN} Z")
    part.Switch().at((15, 0)).to((15, -1.5))
    part.ResistorIEC().at((15, -1.5)).to((15, low)).label("fault")
    part.SourceSin().at((19.4, low)).to((19.4, 0)).label("source")
    part.Ground().theta(0).at((19.4, low))
    for x in (1.7, 8.4, 10.8, 15):
        dots((x, 0))
        part.Dot(open=True).at((x, low))


def device(start: Point, end: Point) -> None:
    """A transistor that conducts from `start` to `end`, as a switch, and the diode across it."""
    (x0, y0), (x1, y1) = start, end
    along_x, along_y = (x1 - x0) / 8, (y1 - y0) / 8
    aside_x, aside_y = (0.9, 0) if x0 == x1 else (0, -0.9)
    near, far = (x0 + along_x, y0 + along_y), (x1 - along_x, y1 - along_y)
    anode, cathode = ((x + aside_x, y + aside_y) for x, y in (far, near))
    switch = part.Switch().at(start).to(end)
    if x1 < x0 or x0 == x1:
        switch.flip()
    wire(far, anode)
    part.Diode().at(anode).to(cathode)
    wire(cathode, near)


def split_link(x: float, leg: float, title: str) -> None:
    text(title, ((x + leg) / 2, 5.6))
    for y in (4.8, -4.8):
        wire((x, y), (leg, y))
        part.Capacitor().at((x, 0)).to((x, y))
    dots((x, 0), (leg, 0))
    wire((leg, 0), (leg + 1.7, 0))
    part.Dot(open=True).at((leg + 1.7, 0)).label("leg", "right")


def three_levels() -> None:
    split_link(0, 4, "NPC")
    for y, name in ((4.8, "1"), (2.4, "v_dc_upper"), (0, "0.5"), (-2.4, "v_dc_lower"), (-4.8, "0")):
        text(name, (-0.5, y), "right")
    for top, name in ((4.8, "outer"), (2.4, "inner"), (0, "inner"), (-2.4, "outer")):
        device((4, top), (4, top - 2.4))
        text(name, (5.4, top - 1.2), "left")
    wire((0, 0), (1.3, 0))
    part.Diode().at((1.3, 0)).to((1.3, 2.4)).label("clamp", "bottom")
    part.Diode().at((1.3, -2.4)).to((1.3, 0)).label("clamp", "bottom")
    for y in (2.4, -2.4):
        wire((1.3, y), (4, y))
    dots((1.3, 0), (4, 2.4), (4, -2.4))

    split_link(9, 15, "T-type")
    for top in (3.6, -1.2):
        device((15, top), (15, top - 2.4))
        text("outer", (16.4, top - 1.2), "left")
    for top, bottom in ((4.8, 3.6), (1.2, -1.2), (-3.6, -4.8)):
        wire((15, top), (15, bottom))
    wire((9, 0), (9.4, 0))
    wire((14.2, 0), (15, 0))
    for x in (9.4, 14.2):
        device((x, 0), (11.8, 0))
        text("inner", ((x + 11.8) / 2, 0.9))


for draw in (circuit, dc_side, network, three_levels):
    with drawing(draw.__name__):
        draw()
