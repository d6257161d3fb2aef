"""Where one sample's time goes, from Linux `perf` sampling a long `lclsim run`."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from commands import cost
from table import Row
from throughput import NAMES, Variant

SAMPLES = 6_000_000
FREQUENCY = 4000  # Hz

# The first pattern that matches "library symbol" names the part.
PARTS = {
    "FMI: `fmi2SetReal`": r"Plant\.so .*(SetReal|instance_set)",
    "FMI: `fmi2GetReal`, with the step that waited": r"Plant\.so .*(GetReal|instance_get)",
    "plant: `fmi2DoStep`, and the edges' polynomials": r"Plant\.so",
    "controller": r"kernel_step",
    "modulator and bridge": r"_engine.*(loop_switch|carrier|bridge)",
    "sampling, limits, peaks and recording": r"_engine",
}


def breakdown(rounds: int) -> Iterator[Row]:
    if not shutil.which("perf"):
        print("perf is not installed, so there is no breakdown")
        return
    for case, name in NAMES.items():
        hits = _profile(Variant(case))
        for part in PARTS:
            nanoseconds = hits[part] / FREQUENCY / SAMPLES * 1e9
            detail = f"{nanoseconds:.0f} ns"
            yield Row(f"Case {name}, % in {part}", 100 * hits[part] / hits.total(), detail)


def _profile(variant: Variant) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "perf.data")
        record = ["perf", "record", "-e", "cpu-clock", "-F", str(FREQUENCY), "-o", str(data)]
        cost([*record, *variant.command(SAMPLES)])
        report = subprocess.run(
            ["perf", "report", "-i", data, "--stdio", "--quiet", "--fields", "sample,dso,sym"],
            check=True,
            capture_output=True,
            text=True,
        ).stdout
    hits: Counter[str] = Counter()
    for count, place in re.findall(r"^ *(\d+) +(.*)$", report, re.MULTILINE):
        if part := next((p for p, pattern in PARTS.items() if re.search(pattern, place)), None):
            hits[part] += int(count)
    return hits
