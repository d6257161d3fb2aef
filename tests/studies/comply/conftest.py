import pytest

from lclsim import Scenario


@pytest.fixture(scope="session")
def lab():
    return Scenario.model_validate(
        {
            "converter": {"dc_voltage": 750, "rated_power": 10e3},
            "filter": {"L1": 3.5e-3, "R1": 0.1, "C": 10e-6, "Rc": 1, "L2": 2.3e-3, "R2": 0.1},
            "grid": {"voltage": 400},
            "controller": {"type": "pi", "ride_through": {"k": 2}},
        }
    )
