"""The compiled design step of indirect_mpc, against SciPy and the published values."""

import dataclasses

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.signal import cont2discrete, place_poles

from pycontrollers.controllers import Nominal
from pycontrollers.controllers.indirect_mpc import IndirectMpc
from pycontrollers.errors import SetupError

PAPER = Nominal(L1=3.5e-3, C=10e-6, L2=2.3e-3, grid_voltage=250, grid_frequency=60, dc_voltage=410)
LOSSY = dataclasses.replace(PAPER, L1=2.4e-3, R1=0.1, C=60e-6, Rc=2.0, L2=5e-3, R2=0.3)


def scipy_model(n, sample_time):
    a = np.array([[-n.R1 - n.Rc, -1, n.Rc], [1, 0, -1], [n.Rc, 1, -n.R2 - n.Rc]])
    b = np.array([[1, 0], [0, 0], [0, -1]])
    storage = np.array([[n.L1], [n.C], [n.L2]])
    phi, gamma, *_ = cont2discrete((a / storage, b / storage, np.eye(3), 0), sample_time)
    return phi, gamma


def poles(frequency, damping, sample_time):
    omega = 2 * np.pi * frequency
    return [0, *np.exp(np.roots([1, 2 * damping * omega, omega**2]) * sample_time)]


def test_defaults_give_the_papers_design():
    design = IndirectMpc().derived(PAPER)
    assert design["weights"] == pytest.approx([0.13438, 0.00420, 1], abs=1e-5)
    assert design["weights"] == pytest.approx([0.1343856, 0.0042031, 1], abs=1e-7)
    assert design["gain"] == pytest.approx([20.367, 3.143, 11.103], abs=1e-3)
    assert design["observer_gain"] == pytest.approx([0.85486, 23.8256, 2.18892], rel=1e-5)
    model = design["model"]
    assert model["converter_gain"] == pytest.approx([0.0272591, 0.1344832, 0.0019971], abs=1e-7)
    assert model["grid_gain"] == pytest.approx([-0.0019971, 0.2046483, -0.0404392], abs=1e-7)


@pytest.mark.parametrize("settings", [{"grid_inductance": "1 mH"}, {"model": {"L2": "3.3 mH"}}])
def test_weights_with_an_estimated_grid_inductance(settings):
    weights = IndirectMpc(**settings).derived(PAPER)["weights"]
    assert weights == pytest.approx([0.04138, 0.00129, 1], abs=1e-5)


def test_weights_are_negative_at_a_tenth_of_the_sample_rate():
    weights = IndirectMpc(bandwidth=1000).derived(PAPER)["weights"]
    assert weights == pytest.approx([-0.32839, -0.00739, 1], abs=1e-5)


@pytest.mark.parametrize("nominal", [PAPER, LOSSY])
@pytest.mark.parametrize("sample_time", [20e-6, 100e-6, 200e-6])
@pytest.mark.parametrize(("bandwidth", "damping"), [(500, 0.7), (1150, 0.999), (2000, 1.5)])
def test_gain_and_observer_agree_with_scipy(nominal, sample_time, bandwidth, damping):
    design = IndirectMpc(
        sample_time=sample_time, bandwidth=bandwidth, damping=damping, observer_bandwidth=1800
    ).derived(nominal)
    phi, gamma = scipy_model(nominal, sample_time)
    feedback = place_poles(phi, gamma[:, :1], poles(bandwidth, damping, sample_time))
    observer = place_poles(phi.T, np.array([[0.0], [0], [1]]), poles(1800, 0.707, sample_time))

    assert np.array(design["model"]["transition"]) == pytest.approx(phi, rel=1e-10)
    assert design["gain"] @ phi == pytest.approx(feedback.gain_matrix[0], rel=1e-6)
    assert design["observer_gain"] == pytest.approx(observer.gain_matrix[0], rel=1e-6)
    assert (design["bandwidth"], design["damping"]) == pytest.approx((bandwidth, damping), rel=1e-6)


def test_given_weights_report_their_poles_in_either_normalisation():
    for scale in (1, 1 / 0.09):
        design = IndirectMpc(
            converter_current_weight=0.09 * scale,
            capacitor_voltage_weight=0.002 * scale,
            grid_current_weight=scale,
        ).derived(PAPER)
        assert design["bandwidth"] == pytest.approx(1485.04, abs=0.01)
        assert design["damping"] == pytest.approx(0.6037, abs=1e-4)


@pytest.mark.parametrize(
    "settings", [{"converter_current_weight": 0.1}, {"grid_current_weight": 2}]
)
def test_a_lone_weight_is_refused(settings):
    with pytest.raises(ValidationError, match="give both"):
        IndirectMpc(**settings)


def test_weights_that_ignore_the_voltage_are_refused():
    settings = IndirectMpc(
        converter_current_weight=0, capacitor_voltage_weight=0, grid_current_weight=0
    )
    with pytest.raises(SetupError, match="weight"):
        settings.kernel_settings(PAPER)


def test_weights_with_unstable_poles_get_a_warning():
    settings = IndirectMpc(converter_current_weight=0, capacitor_voltage_weight=0)
    (warning,) = settings.warnings(PAPER)
    assert "unstable" in warning
    assert not IndirectMpc().warnings(PAPER)
