"""Hypothesis strategies for valid scenarios, from sensible to hopeless."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from pycontrollers.controllers import BUILT_IN


def seeded(examples):
    return settings(
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=examples,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


def decades(low, high):
    return st.floats(0, 1).map(lambda share: low * (high / low) ** share)


def section(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


HARMONIC = section(
    {"order": st.floats(1.5, 50), "magnitude": st.floats(0, 0.2)},
    phase=st.floats(-3, 3),
    sequence=st.sampled_from(["natural", "negative"]),
)
CHANGES = st.one_of(
    section({"reference.p": st.floats(-2e4, 2e4)}),
    section({"grid.voltage": decades(1, 600), "reference.q": st.floats(-1e4, 1e4)}),
    section({"grid.frequency": st.floats(45, 65)}),
    section({"grid.sag.residual": st.floats(0, 1.2)}),
)
# All have one plant structure, since each new one would be compiled.
SCENARIOS = section(
    {
        "name": st.text(st.characters(codec="utf-8"), max_size=12),
        "duration": st.floats(0.012, 0.08),
        "converter": section(
            {"dc_voltage": decades(50, 1500)},
            dead_time=st.floats(0, 3e-6),
            delay=st.integers(0, 2),
            rated_power=decades(1e3, 1e5),
        ),
        "filter": section(
            {"L1": decades(1e-4, 2e-2), "C": decades(1e-6, 2e-4), "L2": decades(5e-5, 1e-2)},
            R1=st.floats(0, 1),
            Rc=st.floats(0, 5),
        ),
        "grid": section(
            {"voltage": decades(100, 690), "harmonics": st.lists(HARMONIC, min_size=2, max_size=2)},
            frequency=st.sampled_from([50, 60, 49.3]),
            phase_scale=st.lists(st.floats(0, 1.2), min_size=3, max_size=3),
        ),
        "controller": section(
            {"type": st.sampled_from(sorted(BUILT_IN)), "sample_time": decades(1e-5, 4e-4)},
            model=section({}, L1=decades(1e-4, 2e-2), C=decades(1e-6, 2e-4)),
        ),
    },
    start=st.sampled_from(["synchronised", "discharged"]),
    reference=section({}, p=st.floats(-3e4, 3e4), q=st.floats(-1e4, 1e4)),
    sensors=section({"i_grid": section({}, noise=st.floats(0, 1), gain=st.floats(0.5, 1.5))}),
    events=st.lists(section({"at": st.floats(0, 0.012), "set": CHANGES}), max_size=2),
)
