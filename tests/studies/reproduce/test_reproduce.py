"""`lclsim reproduce` and the `published` section."""

import json

import pytest
from support.papers import PAPERS

from lclsim.cli import main

BASE = f"extends: {(PAPERS / 'weights2022/table3_1600uh.yaml').as_posix()}\n"


@pytest.fixture
def reproduce(tmp_path, capsys):
    """Run the command on a file with these claims, which start on line 3."""

    def run(*claims, options=("--json",), more=""):
        path = tmp_path / "mine.yaml"
        rows = "".join(f"  - {{{claim}}}\n" for claim in claims)
        path.write_text(f"{BASE}published:\n{rows}{more}", encoding="utf-8")
        status = main(["reproduce", str(path), *options])
        return status, *capsys.readouterr()

    return run


def test_each_kind_of_claim_follows_its_measurement(reproduce, tmp_path):
    (tmp_path / "weak.yaml").write_text(f"{BASE}grid: {{inductance: 3.2 mH}}\n")
    thd, lengths = "metric: thd_percent", "{grid.inductance: [0.1 mH, 1 mH, 3 mH]}"
    yes, bound, no = "reproduced", "upper bound only", "not reproduced"
    claims = {
        "metric: p_w, value: -5000": yes,
        "metric: p_w, value: -5000, set: {reference.p: -3 kW}": no,
        f"{thd}, value: 1.7": bound,
        f"{thd}, value: 0.01": no,
        f"{thd}, below: 1": yes,
        f"{thd}, below: 0": no,
        f"{thd}, above: 1": no,
        f"{thd}, below: {{scenario: weak.yaml}}": yes,
        f"{thd}, above: {{scenario: weak.yaml}}": no,
        f"{thd}, above: {{scenario: weak.yaml, set: {{grid.inductance: 0.1 mH}}}}": yes,
        f"{thd}, below: {{metric: converter_current_thd_percent}}": yes,
        "metric: p_w, near: {set: {grid.inductance: 0}}": yes,
        "metric: harmonic_17_percent, below: {metric: thd_percent}": yes,
        f"{thd}, rises_with: {lengths}": yes,
        f"{thd}, falls_with: {lengths}": no,
        "stable: true": yes,
        "stable: true, set: {grid.inductance: 6 mH}": no,
        "stable: false, set: {grid.inductance: 6 mH}": yes,
        "metric: design.damping, value: 1, tolerance: 1e-6": yes,
    }
    status, out, _ = reproduce(*(f"claim: c, {claim}" for claim in claims))
    document = json.loads(out)
    assert status == 0
    assert dict(zip(claims, (row["verdict"] for row in document["rows"]), strict=True)) == claims
    assert document["verdicts"] == {yes: 11, bound: 1, no: 7}
    assert document["rows"][0]["published_value"] == -5000
    assert document["rows"][0]["obtained_values"] == [pytest.approx(-4980, rel=0.01)]


def test_figures_may_carry_the_metrics_unit(reproduce):
    _, out, _ = reproduce(
        "claim: a, metric: thd_percent, value: 1.7 %",
        "claim: b, metric: p_w, value: -5.3 kW, tolerance: 2 %",
        "claim: c, metric: thd_percent, below: 0.5 %",
    )
    thd, power, bounded = json.loads(out)["rows"]
    assert (thd["published_value"], power["published_value"]) == (1.7, -5300)
    assert "outside 106" in power["reason"]
    assert bounded["verdict"] == "reproduced"


def test_a_missing_figure_is_not_reproduced_and_says_why(reproduce):
    _, out, _ = reproduce("claim: c, metric: breaker_close_time_s, below: 1")
    (row,) = json.loads(out)["rows"]
    assert (row["verdict"], row["obtained_values"]) == ("not reproduced", [])
    assert row["reason"].startswith("Nothing to compare: ")


def test_a_fit_is_named_in_the_reason(reproduce):
    _, out, _ = reproduce(
        "claim: a, metric: p_w, value: -5000, fitted: the gain, note: see above",
        "claim: b, metric: p_w, value: 1, fitted: the gain",
    )
    agreed, missed = json.loads(out)["rows"]
    assert agreed["reason"].endswith("This agreement is a fit of the gain. See above.")
    assert (agreed["fitted"], missed["fitted"]) == (True, False)


def test_a_failed_expectation_gives_exit_1(reproduce):
    more = "expect: {thd_percent: {min: 50}}\n"
    status, out, _ = reproduce("claim: Works, stable: true", options=(), more=more)
    assert status == 1
    assert "FAILED: thd_percent" in out
    assert "expect block: 0 of 1" in out


def test_a_claims_words_stay_text_in_markdown(reproduce):
    _, out, _ = reproduce('claim: "a | <b>*c*</b>\\nd", stable: true', options=("--markdown",))
    assert r"| mine | a \| \<b\>\*c\*\</b\> d | stable | stable | reproduced |" in out


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("metric: thd_percent", "has no test"),
        ("metric: thd_percent, value: 1, below: 2", "has value and below"),
        ("metric: p_w, value: 5 kHz", "frequency"),
        ("value: 1", "needs a metric"),
        ("metric: thd_percent, value: 1, verdict: reproduced", "verdict"),
        ("metric: thd_percent, below: 1, tolerance: 1", "only `value`"),
        ("metric: thd_percent, rises_with: {grid.inductance: [0]}", "two or more"),
        ("metric: thd_percnt, value: 1", 'did you mean "thd_percent"'),
        ("metric: design.weight.0, value: 1", "design.weights.0"),
        ("metric: thd_percent, value: 1, set: {grid.inductanse: 1}", "inductance"),
        ("metric: thd_percent, falls_with: {grid.inductance: [0, 1 uF]}", "capacitance"),
        ("metric: thd_percent, below: {scenario: nowhere.yaml}", "does not exist"),
    ],
)
def test_a_faulty_claim_is_refused_with_its_line(reproduce, claim, words, tmp_path, capsys):
    status, out, err = reproduce(f"claim: c, {claim}", options=())
    assert (status, out) == (2, "")
    assert "mine.yaml:3" in err
    assert words in err
    assert main(["check", str(tmp_path / "mine.yaml")]) == 2
    assert capsys.readouterr().err == err


def test_all_faulty_claims_are_named_at_once(reproduce):
    status, _, err = reproduce(
        "claim: a, metric: thd_percent, near: {metric: thd50_percnt}",
        "claim: b, metric: impedance.phase, value: 1",
    )
    first, second = err.splitlines()
    assert status == 2
    assert "mine.yaml:3" in first and '"thd50_percent"' in first
    assert "mine.yaml:4" in second and "least_phase_deg" in second


def test_papers_and_experiments_can_be_picked(capsys):
    assert (
        main(["reproduce", "Weights2022/placed_weights", "weights2022/step_trial", "--json"]) == 0
    )
    scenarios = json.loads(capsys.readouterr().out)["scenarios"]
    assert [entry["scenario"] for entry in scenarios] == ["placed_weights", "step_trial"]

    assert main(["reproduce", "weights2023"]) == 2
    assert 'did you mean "weights2022"' in capsys.readouterr().err


def test_the_page_and_table_show_a_claims_words_as_text(reproduce, tmp_path):
    claim = 'claim: "=<b>Power</b>", metric: p_w, value: -1000'
    status, *_ = reproduce(claim, options=("--out", str(tmp_path / "out")))
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert status == 0 and "=&lt;b&gt;Power" in page and "1 not reproduced" in page
    assert ",=<b>" not in (tmp_path / "out" / "claims.csv").read_text(encoding="utf-8")
