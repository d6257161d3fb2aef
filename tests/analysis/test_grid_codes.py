"""Limits of IEEE 519 and IEEE 1547, and verdicts on known currents."""

import numpy as np
import pytest
from pytest import approx
from support.signals import judged, times, tone, waveforms

from lclsim.analysis.grid_codes import ieee519_limits, ieee1547_limits
from lclsim.scenario.schema.analysis import GridCode, Ieee519


def half_load_with(percent_of_rated, rate=20e3, **sections):
    t = times(rate=rate)
    tones = (tone(t, np.sqrt(2) * share / 10, f) for f, share in percent_of_rated.items())
    return judged(waveforms(t, i_grid=tone(t, 5 * np.sqrt(2), 50) + sum(tones)), **sections)


@pytest.mark.parametrize(
    ("settings", "order", "limit", "total"),
    [
        ({}, 9, 4.0, 5),
        ({}, 11, 2.0, 5),
        ({}, 35, 0.3, 5),
        ({}, 10, 1.0, 5),
        ({"edition": 2022}, 6, 2.0, 5),
        ({"edition": 2022}, 8, 4.0, 5),
        ({"short_circuit_ratio": 19.9}, 17, 1.5, 5),
        ({"short_circuit_ratio": 20}, 17, 2.5, 8),
        ({"short_circuit_ratio": 150}, 23, 2.0, 15),
        ({"short_circuit_ratio": 2000}, 49, 1.4, 20),
    ],
)
def test_ieee519_table(settings, order, limit, total):
    limits, tdd = ieee519_limits(Ieee519(**settings))
    assert (limits[order], tdd) == (limit, total)


def test_ieee1547_table():
    limits, trd = ieee1547_limits(GridCode())
    assert [limits[h] for h in (2, 3, 4, 6, 8, 16, 22, 34, 49)] == [1, 4, 2, 3, 4, 2, 1.5, 0.6, 0.3]
    assert 50 not in limits
    assert trd == 5


def test_tdd_leaves_out_interharmonics_and_trd_does_not():
    metrics = half_load_with({250: 3, 325: 2}, analysis={"demand_current": "20 A"}).metrics
    assert metrics["thd_percent"] == approx(2 * np.hypot(3, 2))
    assert metrics["tdd_percent"] == approx(1.5)
    assert metrics["trd_percent"] == approx(np.hypot(3, 2))


def test_verdicts_name_the_orders_that_fail():
    result = half_load_with({250: 3.9, 555: 2.2, 200: 1.5}, expect={"ieee1547_pass": True})
    codes = result.to_json()["grid_codes"]
    assert codes["ieee519"]["failed"] == ["order 4", "order 11"]
    assert codes["ieee1547"]["failed"] == ["order 11"]
    assert result.metrics["ieee1547_ratio"] == approx(1.1)
    assert not result.passed


def test_content_between_two_orders_takes_the_lower_limit():
    codes = half_load_with({525: 2.5}).to_json()["grid_codes"]
    assert codes["ieee1547"]["failed"] == ["between 10 and 11"]
    assert codes["ieee519"]["passed"]


def test_limits_can_be_overridden():
    analysis = {"ieee1547": {"limits": {5: "2 %"}}, "ieee519": {"total": "2.5 %"}}
    codes = half_load_with({250: 3}, analysis=analysis).to_json()["grid_codes"]
    assert (codes["ieee1547"]["failed"], codes["ieee519"]["failed"]) == (["order 5"], ["TDD"])
    assert "changed limits" in codes["ieee519"]["title"]


def test_a_slow_sample_rate_can_fail_a_code_but_not_pass_it():
    assert "ieee519_pass" not in half_load_with({250: 1}, rate=2e3).metrics
    assert half_load_with({250: 6}, rate=2e3).metrics["ieee519_pass"] == 0
