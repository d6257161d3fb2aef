import contextlib
import itertools
import math

import pytest
from support.plants import PLANTS

from pycontrollers.controllers import BUILT_IN
from pycontrollers.controllers._support import SUPPORT_KEYS
from pycontrollers.errors import SetupError
from pycontrollers.translation import built_in_sources

FALKOWSKI, GENG = PLANTS["falkowski2020"], PLANTS["geng2023"]


def test_every_kernel_has_settings():
    assert set(BUILT_IN) == {source.stem for source in built_in_sources()}


@pytest.mark.parametrize("kind", BUILT_IN)
def test_every_setting_reaches_the_kernel_and_is_described(kind):
    settings, nominal = BUILT_IN[kind](), FALKOWSKI.nominal()
    parameters = [
        settings.describe(*member) for member in settings.kernel_settings(nominal).items()
    ]
    assert tuple(parameter.name for parameter in parameters) == settings.kernel().setting_names
    assert all(parameter.description for parameter in parameters)
    assert all(parameter.optional for parameter in parameters if math.isnan(parameter.value))
    # A list reaches the kernel as several members, which its own tests check.
    lists = {"harmonics", "weights"}
    unused = set(BUILT_IN[kind].model_fields) - set(settings.kernel().setting_names)
    assert unused - lists == {"type", "model", *SUPPORT_KEYS}


def test_choices_flags_and_the_believed_filter_become_numbers():
    settings = BUILT_IN["pi"](pll="srf", controlled_current="converter", model={"L2": "1 mH"})
    values = settings.kernel_settings(FALKOWSKI.nominal())
    assert [values[name] for name in ("pll", "controlled_current", "decoupling")] == [0, 1, 1]
    assert (values["L1"], values["L2"]) == (3.4e-3, 1e-3)


def test_defaults_are_the_papers_values_on_their_plants():
    found = BUILT_IN["multivariable_fcs"]().derived(FALKOWSKI.nominal(dc_capacitance=1e-3))
    names = ("grid_current_weight", "capacitor_voltage_weight", "feedback_limit")
    assert [found[name] for name in names] == pytest.approx([26, 0.8, 2], rel=1e-3)
    outer = found["follower"]
    gains = [outer["pll"]["proportional"], outer["pll"]["integral"] / 20e-6]
    gains += [outer["dc_proportional"], outer["dc_integral"] / 20e-6]
    assert gains == pytest.approx([89, 3948, 0.05, 1.5], rel=0.015)

    found = BUILT_IN["pr_mpc"]().derived(GENG.nominal())
    gains = [found["outer"]["proportional_gain"], found["outer"]["resonant_gain"]]
    gains += [found["virtual_resistance"], found["disturbance_gain"]]
    assert gains == pytest.approx([10, 1000, 8, 4000], rel=1e-3)

    found = BUILT_IN["pr_fcs"]().derived(GENG.nominal())
    gains = [found["outer"]["proportional_gain"], found["derivative_weight"]]
    assert gains == pytest.approx([6, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "settings", "changes", "cause"),
    [
        ("multivariable_fcs", {}, {"C": 0}, "not an L filter"),
        ("pr_mpc", {"model": {"C": 0}}, {}, "not an L filter"),
        ("pi", {"sample_time": 50}, {}, "write a unit"),
        ("pr", {"harmonics": [49], "sample_time": "250 us"}, {}, "order 49"),
    ],
)
def test_what_cannot_run_is_refused(kind, settings, changes, cause):
    with pytest.raises(SetupError, match=cause):
        BUILT_IN[kind](**settings).kernel_settings(FALKOWSKI.nominal(**changes))


def test_a_harmonic_is_listed_once():
    with pytest.raises(ValueError, match="twice"):
        BUILT_IN["pr"](harmonics=[5, 5])


@pytest.mark.parametrize("kind", BUILT_IN)
def test_absurd_filter_values_give_advice_or_a_refusal_but_no_crash(kind):
    for name, value in itertools.product(("L1", "C", "L2"), (1e-300, 1e30)):
        settings = BUILT_IN[kind](model={name: value})
        with contextlib.suppress(SetupError):
            settings.derived(FALKOWSKI.nominal())
            assert not any("nan " in warning for warning in settings.warnings(FALKOWSKI.nominal()))
