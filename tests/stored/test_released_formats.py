"""Files that a release wrote must always open. Never rewrite them; a new format gets a folder."""

import json
from pathlib import Path

import numpy as np
import pytest

import lclsim


@pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("format*")), ids=lambda p: p.name
)
def test_a_stored_run_opens_whole_and_its_scenario_runs(folder):
    stored = lclsim.load_results(folder)
    assert stored.metrics == json.loads((folder / "metrics.json").read_bytes())["metrics"]
    table = np.genfromtxt(folder / "waveforms.csv", delimiter=",", names=True)
    for name in table.dtype.names[1:]:
        assert stored.waveforms[name] == pytest.approx(table[name])
    assert stored.scenario.value("filter.L1") == pytest.approx(3.5e-3)
    assert stored.scenario.events[0].at == 0.01
    assert lclsim.run(folder / "scenario.yaml").status == "ok"
