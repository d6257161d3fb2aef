"""Copies charts from the reports of the examples in design.md, impedance.md and comply.md."""

import re
import tempfile
from pathlib import Path

from PIL import Image

import lclsim
from lclsim.studies.frame.result import StudyResult

DOCS = Path(__file__).resolve().parents[1]
PAPER = DOCS.parent / "scenarios/papers/weights2022"


def keep(result: StudyResult, chart: str, name: str) -> None:
    """Save one of a result's charts, in few colours so that the file is small."""
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, also=["png"])
        image = Image.open(Path(folder, f"{chart}.png")).convert("RGB")
    image.quantize(128, dither=Image.Dither.NONE).save(DOCS / "images" / name, optimize=True)


review = lclsim.review_design(PAPER / "placed_weights.yaml")
keep(review, "largest_pole_radius", "pole_radius.png")

scan = lclsim.scan_impedance(PAPER / "limit_4500uh.yaml")
keep(scan, "positive_sequence_magnitude", "impedance_scan.png")

with tempfile.TemporaryDirectory() as scratch:
    unit = Path(scratch, "unit.yaml")
    unit.write_text(re.search(r"# unit\.yaml[^`]*", (DOCS / "comply.md").read_text("utf-8"))[0])
    tests = lclsim.comply(unit, "en50549", only=["reactive_current_deep"], jobs=1)
keep(tests, "reactive_current_deep", "reactive_current_test.png")
