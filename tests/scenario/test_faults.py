"""Each fault is named with its file, line, key and remedy."""

import pytest
from support.scenario_files import FULL, MINIMAL, faults, load, write

from lclsim.errors import InputError, limits
from lclsim.scenario import load_scenario


@pytest.mark.parametrize(
    ("usual", "typed", "message"),
    [
        ("3.4 mH", "3.4 uF", '5: filter.L1: "3.4 uF" is a capacitance; expected an inductance'),
        ("3.4 mH", "-3.4 mH", '5: filter.L1: "-3.4 mH" is negative'),
        ("3.4 mH", "0", "5: filter.L1: 0 is out of range; it must be above 0"),
        ("3.4 mH", ".inf", '5: filter.L1: ".inf" is not finite'),
        ("3.4 mH", "true", '5: filter.L1: "true" is not a number'),
        ("3.4 mH", "3,400 mH", '5: filter.L1: the comma in "3,400" may mark'),
        ("L1: 3.4 mH, ", "", '5: filter.L1: is missing; add it, such as "3.4 mH"'),
        ("R1: 0", "l1: 1 mH", "5: filter.L1: is also given in line 5"),
        ("R1: 0", "R1:0", '5: filter.R1:0: unknown key; write "key: value"'),
        ("voltage: 398", "votage: 398", '7: grid.votage: unknown key; did you mean "voltage"?'),
        ("  resistance: 0 ohm", "  voltage: 400", "10: grid.voltage: is also given in line 7"),
        (
            "start: synchronised",
            "sample_time: 1 us",
            '3: sample_time: unknown key; did you mean "c',
        ),
        ("synchronised", "dischargd", '3: start: "dischargd" is not a choice; did you mean "disch'),
        ("5, magnitude: 4.3 %", "5, magnitude: 4.3", "13: grid.harmonics.0.magnitude: 4.3 is out"),
        ("[1, 1, 1]", "[1, 1]", "11: grid.phase_scale: expected one value, or three"),
        ("[1, 1, 1]", "[0,5, 1]", '11: "0,5" in a list may be one number or two'),
        (
            "multivariable_fcs",
            "multivar_fcs",
            '16: controller.type: "multivar_fcs" is unknown; did',
        ),
        (
            "multivariable_fcs",
            "pi",
            "18: controller.grid_current_gain: unknown key; it is a setting",
        ),
        ("20 us", "20", "17: controller.sample_time: one sample, 20 s, is longer than the run"),
        ("20 us", "20 ps", "17: controller.sample_time: gives 2e+10 samples"),
        ("0.4 s ", "1e5 s ", '2: duration: "1e5 s" is out of range; it must be at most 10000 s'),
        ("q: 0 var", "i_d: 3 A", "20: reference.i_d: reference.p already sets"),
        ("at: 0.1 s", "at: 1 s", "22: events.0.at: 1 s is after the end of the run, 0.4 s"),
        (
            "grid.inductance",
            "grid.inductanse",
            "22: events.0.set.grid.inductanse: unknown key; did",
        ),
        (
            "grid.inductance",
            "gird.inductance",
            "22: events.0.set.gird.inductance: unknown key; did you",
        ),
        ("0.2 mH", "-0.2 mH", '22: events.0.set.grid.inductance: "-0.2 mH" is negative'),
        (
            "reference.p: -4 kW",
            "GRID.inductance: 0",
            "22: events.0.set.grid.inductance: is given t",
        ),
        ("reference.p: -4 kW", "controller.type: pi", "22: events.0.set.controller.type: cannot"),
        ("reference.p: -4 kW", "reference.v_dc: 700", "22: events.0.set.reference.v_dc: a stiff"),
        ("  frequency", "\tfrequency", "8: not valid YAML"),
        ("R2: 0}", "R2: 0", "5: not valid YAML"),
        ("Distorted grid", "Case 1: weak", "1: not valid YAML"),
        ("Distorted grid", "!!python/name:os.getcwd", "1: the tag"),
        ("Distorted grid", "*title", "1: *title needs"),
        ("expect:", "---\nexpect:", "23: a second document"),
        ("start: synchronised", "format: 2\nnew_key: 1", "3: format: 2 is newer"),
        ("start: synchronised", "extends: study.yaml", "3: extends: study.yaml leads back"),
        ("start: synchronised", "extends: gone.yaml", "3: extends: gone.yaml: no such file"),
    ],
)
def test_one_fault_gives_one_message(tmp_path, usual, typed, message):
    assert usual in FULL
    [line] = faults(tmp_path, FULL.replace(usual, typed))
    assert line.startswith(f"study.yaml:{message}")


def test_all_faults_come_at_once_from_wherever_they_were_written(tmp_path):
    write(tmp_path, FULL.replace("20 uF", "20 uH").replace("{max: 3}", "{maxi: 3}"), "base.yaml")
    child = """\
        extends: base.yaml
        grid:
          frequncy: 60
        reference: {p: 1 kW, i_d: 1 A}
        events:
          - at: 2 s
            set:
              reference.q: 1 kW
              grid.voltag: 0
              controller.sample_time: 1 ms
        """
    lines = faults(tmp_path, child, "converter.dead_time=-1us", "grid.harmonics.5.order=3")
    assert [line.split(": ")[:2] for line in lines if "expect.thd_percent:" not in line] == [
        ["--set", "grid.harmonics.5"],
        ["--set", "converter.dead_time"],
        ["base.yaml:5", "filter.C"],
        ["base.yaml:24", "expect.thd_percent.maxi"],
        ["study.yaml:3", "grid.frequncy"],
        ["study.yaml:4", "reference.i_d"],
        ["study.yaml:6", "events.0.at"],
        ["study.yaml:8", "events.0.set.reference.q"],
        ["study.yaml:9", "events.0.set.grid.voltag"],
        ["study.yaml:10", "events.0.set.controller.sample_time"],
    ]


@pytest.mark.parametrize(
    ("replacement", "key"),
    [
        ("events: [{set: {reference.p: 0}}]", "events.0.at"),
        ("published: [{claim: Low, below: 2}]", "published.0.metric"),
    ],
)
def test_a_key_that_a_replacement_lacks_is_shown_at_the_replacement(tmp_path, replacement, key):
    write(tmp_path, FULL + "published: [{claim: Low, metric: p_w, below: 2}]", "base.yaml")
    [line] = faults(tmp_path, f"extends: base.yaml\n{replacement}")
    assert line.startswith(f"study.yaml:2: {key}: ")


@pytest.mark.parametrize("option", ["grid.inductance", "=3", "grid.inductance=", "grid={a"])
def test_a_malformed_option_is_refused(tmp_path, option):
    assert faults(tmp_path, MINIMAL, option)[0].startswith("--set: ")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"t,a,b,c\n0,1,1,1\n", "is not a scenario"),
        (b"PK\x03\x04", "workbook"),
        (b"\x7fELF\x02\x01\x01\x00\x00\x01", "is not a text file"),
        (b"\xff\xfen\x00a", "cut short"),
        (b"name: a\x07b", ":1: not valid YAML"),
    ],
)
def test_other_files_are_told_apart(tmp_path, content, cause):
    (tmp_path / "other.yaml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_scenario(tmp_path / "other.yaml")


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    write(tmp_path, MINIMAL)
    with pytest.raises(InputError, match=r'no such file; did you mean "study.yaml"'):
        load_scenario(tmp_path / "study.yml")


DOUBLING = "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))
DEEPENING = "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#" * (limits.MAX_SCENARIO_BYTES + 1), "larger than the limit of 1 MB"),
        ("name: " + "[" * 40 + "]" * 40, "deeper than the limit of 32"),
        ("a0: &a0 1\n" + DOUBLING, "limit of 50000 values"),
        ("a0: &a0 1\n" + DEEPENING, "deeper than the limit of 32"),
        ("name: &a [*a]", "needs a complete"),
        (MINIMAL + "a." * 2000 + ": 1", ""),
    ],
    ids=["size", "nesting", "aliases", "nested aliases", "own alias", "long key"],
)
def test_limits_are_enforced(tmp_path, text, cause):
    [line] = faults(tmp_path, text)
    assert line.startswith("study.yaml") and cause in line


@pytest.mark.parametrize(
    ("option", "meant"),
    [
        ("filter.L1=3.4", "3.4 mH"),
        ("filter.L1=3.4 MH", "3.4 mH"),
        ("filter.C=20", "20 uF"),
        ("controller.model.L2=1.8", "1.8 mH"),
        ("grid.voltage=0.4", "0.4 kV"),
        ("grid.harmonics.0.phase=30", "30 deg"),
        ("grid.harmonics.0.magnitude=0.5", "0.5 %"),
        ("grid.phase_scale.a=80", "80 %"),
        ("reference.p=-5", "-5 kW"),
        ("events.0.set.grid.inductance=2", "2 mH"),
    ],
)
def test_a_likely_slip_is_a_warning(tmp_path, option, meant):
    [warning] = load(tmp_path, FULL, option).warnings()
    assert warning.startswith("--set: ") and warning.endswith(f'did you mean "{meant}"?')


def test_a_wrong_prefix_keeps_its_digits(tmp_path):
    slow = ("converter.dead_time=1ms", "controller.sample_time=4ms")
    [warning] = load(tmp_path, MINIMAL, *slow).warnings()
    assert warning.endswith('1 ms is unusually large; did you mean "1 us"?')


def test_a_run_shorter_than_a_usual_sample_is_the_durations_fault(tmp_path):
    [line] = faults(tmp_path, MINIMAL, "controller.sample_time=20us", "duration=1e-9")
    assert line == "--set: duration: 1 ns is shorter than one sample, 20 us; run longer"


def test_a_slip_in_a_file_has_its_line(tmp_path):
    [warning] = load(tmp_path, FULL.replace("3.4 mH", "3.4")).warnings()
    assert warning.endswith(
        'study.yaml:5: filter.L1: 3.4 H is unusually large; did you mean "3.4 mH"?'
    )
