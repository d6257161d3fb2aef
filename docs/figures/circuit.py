"""Draws docs/images/circuit.svg: one phase of the plant."""

import schemdraw
from diagram import IMAGES, PLANT
from schemdraw import elements, flow

LOW = -4.0

with schemdraw.Drawing(canvas="svg", show=False, file=str(IMAGES / "circuit.svg")) as d:
    d.config(fontsize=12, lw=1.2, bgcolor="white", margin=0.4)
    elements.SourceV().at((0, LOW)).to((0, 0)).label("v_dc")
    for y in (0, LOW):
        elements.Line().at((0, y)).to((1.5, y))
    flow.Box(w=2, h=5).theta(0).anchor("center").at((2.5, LOW / 2)).fill(PLANT).label("Bridge")
    converter = elements.Inductor().at((3.5, 0)).to((7, 0)).label("L1, R1", "bottom")
    elements.CurrentLabel(length=1.4).at(converter).label("i_conv")
    grid = elements.Inductor().at((7, 0)).to((10.5, 0)).label("L2, R2", "bottom")
    elements.CurrentLabel(length=1.4).at(grid).label("i_grid")
    elements.ResistorIEC().at((7, 0)).to((7, -2.4)).label("Rc")
    elements.Capacitor().at((7, -2.4)).to((7, LOW)).label("C").label("v_cap", "bottom")
    elements.ResistorIEC().at((10.5, 0)).to((10.5, LOW)).label("load", "bottom")
    elements.Switch().at((10.5, 0)).to((13.5, 0)).label("breaker", ofst=0.4)
    elements.Dot(open=True).at((13.5, 0)).label("PCC").label("v_pcc", "bottom")
    elements.Inductor().at((13.6, 0)).to((17.5, 0)).label("grid impedance")
    elements.SourceSin().at((17.5, LOW)).to((17.5, 0)).label("source", "bottom")
    for x in (7, 10.5):
        elements.Dot().at((x, 0))
        elements.Dot(open=True).at((x, LOW)).label("floating star", "bottom")
    elements.Ground().theta(0).at((17.5, LOW))
