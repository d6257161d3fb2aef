"""The loss of the grid, which leaves the converter alone with a load."""



from lclsim.studies.comply.bench import START, Bench, Plan, event
from lclsim.studies.comply.findings import Evidence
from lclsim.studies.comply.observation import (
    Observation,
)
from lclsim.studies.comply.schema import IslandTest
from pycontrollers.units import format_quantity

_LOAD_VOLTAGE = "v_cap"


def plan(test: IslandTest, bench: Bench) -> Plan:
    load = {"resistance": bench.voltage**2 / (test.load * bench.rated_power)}
    return Plan(
        f"The breaker opens on a load of {format_quantity(test.load, '%')} of the rating, at a "
        f"power factor of {test.power_factor:g}.",
        [event(0.0, {"breaker.closed": False})],
        START + test.duration,
        {"breaker": {"closed": True}, "load": load},
    )


def judge(test: IslandTest, bench: Bench, seen: Observation) -> Evidence:
    return Evidence([], [])
