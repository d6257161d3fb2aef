import json

import pytest

from lclsim import InputError
from lclsim.analysis.grid_codes import ieee1547_limits
from lclsim.cli import main
from lclsim.scenario.schema.analysis import GridCode
from lclsim.studies.comply.kinds.harmonics import limits_of
from lclsim.studies.comply.reading import find_code, load_code, shipped_codes

SMALL = """title: Mine
frequency: 50 Hz
sources:
  contract: {confidence: A, text: Our contract}
tests:
  sag:
    type: voltage
    title: Sag
    source: contract
    curve:
      - {at: 0 s, voltage: 50 %}
      - {at: 0.2 s, voltage: 50 %}
    recovery: {share: 90 %, time: 1 s}
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("source: contract", "source: contrct", '9: tests.sag.source: .*did you mean "contract"'),
        ("    source: contract\n", "", "6: tests.sag.source: is missing"),
        ("confidence: A", "confidence: D", "4: sources.contract.confidence: .*not a choice"),
        ("type: voltage", "type: voltge", '7: tests.sag.type: .*did you mean "voltage"'),
        ("recovery:", "recovry:", '13: tests.sag.recovry: .*did you mean "recovery"'),
        ("share: 90 %", "share: 90", '13: tests.sag.recovery.share: .*did you mean "90 %"'),
        ("time: 1 s", "time: 1 Hz", "13: tests.sag.recovery.time: .*frequency"),
        ("at: 0 s", "at: 0.1 s", "11: tests.sag.curve.0.at: .*write 0 s"),
        ("title: Sag", "title: Sag\n    sources: {k: contract}", "9: tests.sag.sources.k: is no"),
        ("  sag:", "  ../sag:", "6: tests.../sag: cannot name a file"),
        ("tests:", "tsts:", " is not a grid code"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, old, new, message):
    path = tmp_path / "mine.yaml"
    path.write_text(SMALL.replace(old, new))
    with pytest.raises(InputError, match=f"mine.yaml:{message}") as caught:
        load_code(path)
    assert "\n" not in str(caught.value)


def test_codes_are_found_by_their_usual_names():
    assert find_code("IEEE 1547-2018") == find_code("ieee1547") == shipped_codes()["ieee1547"]
    with pytest.raises(InputError, match='did you mean "en50549"'):
        find_code("en50594")


@pytest.mark.parametrize("name", ["ieee1547", "ieee1547-cat3"])
def test_the_harmonic_limits_are_those_that_a_run_is_judged_by(name):
    test = load_code(find_code(name)).tests["harmonics"]
    limits, total = ieee1547_limits(GridCode())
    whole = {order: 100 * limit for order, limit in limits_of(test).items() if not order % 1}
    assert whole == pytest.approx(limits)
    assert 100 * test.total == pytest.approx(total)
    assert limits_of(test)[10.5] == pytest.approx(0.02)


def test_list_shows_each_code_with_its_file(capsys):
    assert main(["list", "codes", "--json"]) == 0
    codes = json.loads(capsys.readouterr().out)["codes"]
    assert {"ieee1547", "en50549", "grid-forming"} <= codes.keys()
    assert codes["en50549"]["file"] == str(find_code("en50549"))
