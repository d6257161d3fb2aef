"""Files as people write them, `extends`, and changes by dotted key."""

import codecs
import pickle

import numpy as np
import pytest
from support.scenario_files import FULL, MINIMAL, PLANT, load, write

from lclsim.errors import InputError
from lclsim.scenario import Scenario, load_scenario
from pycontrollers.controllers import BUILT_IN


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    return load(tmp_path_factory.mktemp("full"), FULL)


def test_values_are_si(full):
    assert (full.filter.L1, full.filter.C, full.reference.p) == (3.4e-3, 20e-6, -5e3)
    assert full.grid.harmonics[1].magnitude == 0.043
    assert full.controller.model.L2 == 1.8e-3
    assert full.warnings() == []


@pytest.mark.parametrize("kind", BUILT_IN)
def test_everything_optional_may_be_left_out(tmp_path, kind):
    scenario = load(tmp_path, PLANT + f"grid: {{voltage: 400}}\ncontroller: {kind}")
    assert (scenario.name, scenario.duration, scenario.controller.type) == ("study", 0.4, kind)


@pytest.mark.parametrize(
    ("mark", "encoding", "line_end"),
    [
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
        (codecs.BOM_UTF32_LE, "utf-32-le", "\n"),
        (b"", "utf-16-le", "\n"),
        (b"", "cp1252", "\r\n"),
        (b"", "cp1250", "\r"),
    ],
)
def test_encodings_give_the_same_scenario(tmp_path, full, mark, encoding, line_end):
    text = FULL.replace("uF", "µF").replace("0 deg", "0°").replace("\n", line_end)
    (tmp_path / "saved.yaml").write_bytes(mark + text.encode(encoding))
    assert load_scenario(tmp_path / "saved.yaml") == full


@pytest.mark.parametrize(
    ("usual", "typed"),
    [
        ("3.4 mH", "34e-4"),
        ("3.4 mH", "3,4 mH"),
        ("4.3 %}", "4,3 %}"),
        ("0.4 s ", "0,4 s "),
        ("at: 0.1 s", "at: 0,1"),
        (" ", "\u00a0"),
        ("L1:", "l1:"),
        ("sample_time", "Sample-Time"),
        ("grid:", "GRID:"),
        ("multivariable_fcs", "Multivariable_FCS"),
        ("synchronised", "Synchronized"),
        ("thd_percent", "THD_percent"),
        ("grid.inductance", "Grid.Inductance"),
        ("grid.inductance: 0.2 mH", "grid: {inductance: 0.2 mH}"),
        ("[1, 1, 1]", "[1,1,1]"),
        ("398 V", "“398 V”"),
        ("  - {at", "    {at"),
        ("reference: {p: -5 kW, q: 0 var}", "reference.p: -5 kW"),
        ("{order: 7, magnitude: 4.3 %,", "{<<: {order: 5, magnitude: 4.3 %}, order: 7,"),
        ("name:", "%YAML 1.2\n---\nformat: 1\nname:"),
    ],
)
def test_spellings_give_the_same_scenario(tmp_path, full, usual, typed):
    assert usual in FULL
    assert load(tmp_path, FULL.replace(usual, typed)) == full


def test_a_guessed_code_page_is_said(tmp_path):
    (tmp_path / "saved.yaml").write_bytes(f"{MINIMAL}name: Prüfung".encode("cp1252"))
    scenario = load_scenario(tmp_path / "saved.yaml")
    assert scenario.name == "Prüfung"
    assert "saved.yaml: is not UTF-8 and is read as cp1252" in scenario.warnings()[0]
    assert scenario.warnings()[0].count("saved.yaml") == 1
    [warning] = load(tmp_path, "extends: saved.yaml").warnings()
    assert "study.yaml: its base saved.yaml is not UTF-8" in warning


def test_a_fault_that_a_guessed_code_page_may_cause_names_the_encoding(tmp_path):
    (tmp_path / "dos.yaml").write_bytes(f"{MINIMAL}duration: 900 µs".encode("cp437"))
    with pytest.raises(InputError, match=r"dos.yaml: is not UTF-8 .*\n.*unknown unit"):
        load_scenario(tmp_path / "dos.yaml")


@pytest.mark.parametrize("name", ["1.10", "no", "2024-01-01", "true", "007"])
def test_a_name_stays_text(tmp_path, name):
    assert load(tmp_path, f"{MINIMAL}name: {name}").name == name


@pytest.mark.parametrize("written", ["off", "OFF", "false"])
def test_off_is_a_choice(tmp_path, written):
    changes = "controller.type=weak_grid_fcs", f"controller.damping={written}"
    assert load(tmp_path, MINIMAL, *changes).controller.damping == "off"


def test_extending_merges_sections_and_replaces_lists(tmp_path):
    write(tmp_path, FULL + "  p_w: {max: 0}\n  q_var: {min: -9, max: 9}\n", "bases/base.yaml")
    scenario = load(
        tmp_path,
        """
        extends: bases/base.yaml
        Filter: {l2: 2 mH}
        grid: {harmonics: [{order: 11, magnitude: 1 %}]}
        controller: {model: null}
        reference: {i_d: 10 A}
        events: []
        expect: {thd_percent: null, q_var: {max: -20}}
        """,
    )
    assert (scenario.name, scenario.filter.L1, scenario.filter.L2) == ("study", 3.4e-3, 2e-3)
    assert [harmonic.order for harmonic in scenario.grid.harmonics] == [11]
    assert (scenario.controller.grid_current_gain, scenario.controller.model.L2) == (4, None)
    assert (scenario.reference.p, scenario.reference.i_d, scenario.events) == (0, 10, ())
    assert list(scenario.expect) == ["p_w", "q_var"]
    assert scenario.expect["q_var"].min is None


def test_paths_are_relative_to_where_they_are_written(tmp_path, monkeypatch):
    for folder in ("bases", "here"):
        write(tmp_path, "t,a,b,c\n0,0,0,0\n", f"{folder}/gates.csv")
    base = PLANT + "grid: {voltage: 400}\ncontroller: {type: playback, file: gates.csv}"
    write(tmp_path, base, "bases/base.yaml")
    monkeypatch.chdir(tmp_path / "here")
    child = r"extends: bases\base.yaml"
    assert load(tmp_path, child).controller.file == tmp_path / "bases/gates.csv"
    changed = load(tmp_path, child, "controller.file=gates.csv")
    assert changed.controller.file == tmp_path / "here/gates.csv"


@pytest.mark.parametrize(
    ("option", "key", "value"),
    [
        ("grid.inductance=2mH", "grid.inductance", 2e-3),
        ("Grid.Inductance = 2,5 mH", "grid.inductance", 2.5e-3),
        ("grid.inductance.b=1mH", "grid.inductance", (0, 1e-3, 0)),
        ("grid.phase_scale=[0.5, 1, 1]", "grid.phase_scale", (0.5, 1, 1)),
        ("grid.phase_scale.0=50%", "grid.phase_scale", (0.5, 1, 1)),
        ("grid.harmonics.1.magnitude=2%", "grid.harmonics.1.magnitude", 0.02),
        ("grid.harmonics[1].order=13", "grid.harmonics.1.order", 13),
        ("grid.harmonics.2={order: 11, magnitude: 1%}", "grid.harmonics.2.order", 11),
        ("grid.harmonics.0=null", "grid.harmonics.0.order", 7),
        ("grid.harmonics=[]", "grid.harmonics", ()),
        ("grid.frequency=null", "grid.frequency", 50),
        ("sensors.i_grid.noise=0.1A", "sensors.i_grid.noise", 0.1),
        ("events.0.set.reference.p=1e3", "events.0.set.reference.p", 1e3),
        ("expect.event1.settling_time_s.max=3ms", "expect.event1.settling_time_s.max", 3e-3),
        ("expect.thd_percent.min=1", "expect.thd_percent.max", 3),
        ("expect={}", "expect", {}),
        ("name=Run #2: a=b", "name", "Run #2: a=b"),
    ],
)
def test_set_reaches_any_value(tmp_path, option, key, value):
    assert load(tmp_path, FULL, option).value(key) == value


def test_a_short_form_can_be_changed_below(tmp_path):
    scenario = load(tmp_path, MINIMAL + "grid.distortion: en50160", "grid.distortion.thd=3%")
    assert (scenario.grid.distortion.preset, scenario.grid.distortion.thd) == ("en50160", 0.03)


def test_another_type_keeps_only_the_shared_settings(tmp_path):
    scenario = load(tmp_path, FULL, "controller.bandwidth=300", "controller.type=pi")
    controller = scenario.controller
    assert (controller.type, controller.sample_time, controller.bandwidth) == ("pi", 20e-6, 300)
    assert controller.model.L2 == 1.8e-3
    assert "study.yaml:18: controller.grid_current_gain: is left out" in scenario.warnings()[0]
    assert scenario.with_values({"controller.type": "pr"}).controller.bandwidth == 300
    # The same name, but the bandwidth of another loop.
    other = scenario.with_values({"controller.type": "indirect_mpc"}).controller
    assert "bandwidth" not in other.model_fields_set


def test_a_short_circuit_ratio_takes_the_place_of_the_inductance(full):
    weak = full.with_values({"events": [], "grid.inductance": 1e-3, "converter.rated_power": 1e4})
    grid = weak.with_values({"grid.short_circuit_ratio": 3}).grid
    assert (grid.inductance, grid.short_circuit_ratio) == (0, 3)


def test_with_values_validates_and_leaves_the_original(full):
    changed = full.with_values({"grid.harmonics.0.order": np.int64(11), "filter.C": "10 uF"})
    assert (changed.grid.harmonics[0].order, changed.filter.C) == (11, 10e-6)
    assert (full.grid.harmonics[0].order, full.filter.C) == (5, 20e-6)
    with pytest.raises(InputError, match=r"study.yaml: filter.C: -1 is negative"):
        full.with_values({"filter.C": -1})
    with pytest.raises(InputError, match=r"study.yaml:22: events.0.at: .* after the end"):
        full.with_values({"duration": 0.05})
    with pytest.raises(InputError, match=r"events.0.set.grid.inductance: .* a voltage"):
        full.with_values({"events.0.set.grid.inductance": "1 V"})


def test_a_scenario_made_in_python_is_checked_too(full):
    values = full.model_dump()
    assert Scenario(**values) == full
    with pytest.raises(ValueError, match="after the end"):
        Scenario(**values | {"duration": 0.05})


def test_scenarios_and_errors_survive_pickling(full):
    copy = pickle.loads(pickle.dumps(full))
    assert (copy, copy.path) == (full, full.path)
    with pytest.raises(InputError) as caught:
        copy.with_values({"filter.C": -1})
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_settings_of_a_users_class_are_passed_as_written(tmp_path):
    write(tmp_path, "raise SystemExit('loading runs no code')", "mine.py")
    text = "{type: python, class: 'mine.py:Mine', settings: {k: 1, K: true, taps: [1, {a: null}]}}"
    controller = load(tmp_path, MINIMAL, f"controller={text}".replace("mine", f"{tmp_path}/mine"))
    assert controller.controller.settings == {"k": 1, "K": True, "taps": [1, {"a": None}]}


def test_an_edit_is_read_however_soon_it_follows(tmp_path):
    base, path = tmp_path / "base.yaml", tmp_path / "study.yaml"
    path.write_text("extends: base.yaml\n")
    for millihenry in (3, 4, 3):
        base.write_text(
            f"converter: {{dc_voltage: 650 V}}\nfilter: {{L1: {millihenry} mH}}\n"
            "grid: {voltage: 400 V, frequency: 50 Hz}\ncontroller: pi\nduration: 0.4 s\n"
        )
        assert load_scenario(path, {"filter.L1": "9 mH"}).value("filter.L1") == 9e-3
        assert load_scenario(path).value("filter.L1") == pytest.approx(millihenry * 1e-3)
