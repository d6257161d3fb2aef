"""What is written loads again, and what is generated from the schema agrees with it."""

from pathlib import Path

import jsonschema
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from ruamel.yaml import YAML
from support.random_scenarios import SCENARIOS, seeded
from support.scenario_files import FULL, MINIMAL, load

from lclsim.errors import limits
from lclsim.scenario import Scenario, dump_scenario, load_scenario
from lclsim.scenario.json_schema import scenario_schema
from lclsim.scenario.manual import rows_of, updated_page
from lclsim.scenario.shipped import STARTER, shipped_scenarios
from pycontrollers.master import fmu

PAGE = Path(__file__).parents[2] / "docs" / "scenario.md"


def reloaded(folder, scenario, defaults=True):
    (folder / "dump.yaml").write_text(dump_scenario(scenario, defaults), encoding="utf-8")
    return load_scenario(folder / "dump.yaml")


def parsed(text):
    return YAML(typ="safe").load(text)


@pytest.fixture(scope="module")
def editor():
    schema = scenario_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@seeded(40)
@given(SCENARIOS, st.booleans())
def test_random_scenarios_load_again_exactly(tmp_path, values, defaults):
    scenario = Scenario(**values)
    assert reloaded(tmp_path, scenario, defaults) == scenario


@seeded(40)
@given(name=st.text(st.characters(codec="utf-8"), max_size=20))
@example(name="a\xa0b\u200b\ufeff")
@example(name="“quoted”")
@example(name="1e3")
@example(name="null")
def test_any_name_loads_again(tmp_path, name):
    scenario = load(tmp_path, MINIMAL).with_values({"name": name})
    assert reloaded(tmp_path, scenario).name == name


def test_shipped_scenarios_load_again_and_suit_the_editor_schema(tmp_path, editor):
    files = shipped_scenarios()
    examples = [path for name, path in files.items() if name.startswith("examples/")]
    one_of_each_folder = {path.parent: path for path in files.values()}.values()
    for path in [STARTER, *examples, *one_of_each_folder]:
        scenario = load_scenario(path)
        assert scenario.warnings() == []
        assert reloaded(tmp_path, scenario) == scenario, path
        editor.validate(parsed(path.read_text(encoding="utf-8")))


def test_the_editor_schema_accepts_a_resolved_scenario(tmp_path, editor):
    editor.validate(parsed(dump_scenario(load(tmp_path, FULL))))


@pytest.mark.parametrize(
    ("usual", "typed"),
    [
        ("voltage: 398", "votage: 398"),
        ("3.4 mH", "-1"),
        ("L2: 1.8 mH}", "L2: -1}"),
        ("synchronised", "warm"),
        ("multivariable_fcs", "pi"),
        ("multivariable_fcs", "other"),
    ],
)
def test_the_editor_schema_finds_faults(editor, usual, typed):
    assert editor.is_valid(parsed(FULL))
    assert not editor.is_valid(parsed(FULL.replace(usual, typed)))


def test_the_reference_page_is_up_to_date():
    page = PAGE.read_text(encoding="utf-8")
    assert page == updated_page(page), "run: python -m lclsim.scenario.manual docs/scenario.md"


def test_every_key_is_described():
    assert [row.key for row in rows_of(Scenario) if row.meaning.startswith(".")] == []


@pytest.mark.parametrize(
    "row",
    [
        f"| Duration | {limits.MAX_DURATION:,.0f} s |",
        f"in a run | {limits.MAX_SAMPLES:,} |",
        f"| Events | {limits.MAX_EVENTS:,} |",
        f"| Scenario file | {limits.MAX_SCENARIO_BYTES / 1e6:,.0f} MB |",
        f"| YAML nesting | {limits.MAX_NESTING} levels |",
        f"expanded | {limits.MAX_YAML_VALUES:,} |",
        f"| {limits.MAX_EXTENDS_DEPTH} files |",
        f"COMTRADE file | {limits.MAX_TABLE_BYTES / 1e6:,.0f} MB |",
        f"| {fmu.MOST_UNPACKED_BYTES // 2**20:,} MiB and {fmu.MOST_FILES:,} files",
    ],
)
def test_the_page_states_the_limits(row):
    assert row in PAGE.read_text(encoding="utf-8")
