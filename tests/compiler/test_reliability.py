"""The faults that users of other FMUs report: leaks, shared state and deaf parameters."""

import ctypes
import gc

import numpy as np
import pytest
from support.fmus import Instance, build_fixture

from fmu_build import ModelSpec, build_fmu

STEP = 50e-6
LEGS = np.random.default_rng(1).integers(0, 2, (60, 3))


@pytest.fixture(scope="module")
def plant():
    return build_fmu(ModelSpec("GridConverter.Plants.Plant"))


class MallocInfo(ctypes.Structure):
    """glibc's struct mallinfo2, with names for the counts of bytes in use."""

    _fields_ = (
        ("before", ctypes.c_size_t * 4),
        ("mapped", ctypes.c_size_t),
        ("between", ctypes.c_size_t * 2),
        ("in_heap", ctypes.c_size_t),
        ("after", ctypes.c_size_t * 2),
    )


@pytest.fixture
def allocated_bytes():
    """Count what C has allocated, which shows leaks that the resident size would hide."""
    try:
        mallinfo = ctypes.CDLL(None).mallinfo2
    except (AttributeError, OSError, TypeError):
        pytest.skip("needs glibc's mallinfo2")
    mallinfo.restype = MallocInfo

    def count():
        gc.collect()
        info = mallinfo()
        return info.in_heap + info.mapped

    return count


def advance(instance, legs):
    instance.set({f"legs[{k + 1}]": level for k, level in enumerate(legs)})
    instance.step(STEP)
    outputs = [unknown.variable.valueReference for unknown in instance.description.outputs]
    return instance.fmu.getReal(outputs)


def switch(instance):
    return [advance(instance, legs) for legs in LEGS]


def test_memory_is_flat_over_a_million_steps(plant, allocated_bytes):
    with Instance(plant, {"filter.R1": 1, "filter.R2": 1}) as instance:
        do_step, component = instance.fmu.dll.fmi2DoStep, instance.fmu.component
        switch(instance)
        before = allocated_bytes()
        failures = 0
        for block in range(1000):
            # Each block has a new step size, input and parameter, which the runtime's caches see.
            instance.set({"legs[1]": block % 2, "grid.frequency": 50 + block * 1e-4})
            start, size = instance.time, STEP * (1 + block * 1e-3)
            failures += sum(do_step(component, start + k * size, size, 1) for k in range(1000))
            instance.time += 1000 * size
        assert allocated_bytes() - before < 50_000
        assert failures == 0
        assert 1 < np.abs(instance["i_grid"]).max() < 1000


def test_two_thousand_instances_come_and_go(plant, allocated_bytes):
    with Instance(plant) as instance:
        expected = advance(instance, LEGS[0])
        fmu = instance.fmu
        before = allocated_bytes()
        for _ in range(2000):
            fmu.terminate()
            fmu.fmi2FreeInstance(fmu.component)
            fmu.instantiate()
            instance.start()
            assert advance(instance, LEGS[0]) == expected
        assert allocated_bytes() - before < 50_000


def test_two_interleaved_instances_do_not_meet(plant):
    settings = [{"filter.L1": 2e-3}, {"filter.L1": 5e-3, "grid.frequency": 60}]
    alone = []
    for values in settings:
        with Instance(plant, values) as instance:
            alone.append(switch(instance))
    with Instance(plant, settings[0]) as first, Instance(plant, settings[1]) as second:
        together = [(advance(first, legs), advance(second, legs)) for legs in LEGS]
    assert alone[0] != alone[1]
    assert together == list(zip(*alone, strict=True))


def test_reset_forgets_states_inputs_and_parameters(plant):
    with Instance(plant) as instance:
        fresh = switch(instance)
        instance.set({"filter.C": 5e-6, "legs[2]": 1})
        switch(instance)
        instance.fmu.reset()
        instance.start()
        assert instance["legs[2]"] == 0
        assert switch(instance) == fresh


def test_a_saved_state_replays_a_nonlinear_model():
    with Instance(build_fixture("Circuits.Nonlinear")) as instance:
        instance.step(0.3)
        saved = instance.fmu.getFMUstate()
        runs = []
        for _ in range(2):
            instance.fmu.setFMUstate(saved)
            instance.time = 0.3
            instance.step(0.4)
            runs.append((instance["x"], instance["seriesCurrent"]))
        instance.fmu.freeFMUstate(saved)
    assert runs[0] == runs[1]


@pytest.mark.parametrize(
    "structure",
    [{}, {"hasDCLink": True, "hasLoad": True, "hasBreaker": True}],
    ids=["plain", "full"],
)
def test_every_exposed_parameter_changes_the_result(structure):
    folder = build_fmu(ModelSpec("GridConverter.Plants.Plant", structure=structure))
    grid = {f"gridImpedance.L[{k}]": 1e-3 for k in (1, 2, 3)}
    with Instance(folder, grid) as instance:
        parameters = [v for v in instance.variables.values() if v.causality == "parameter"]
        base = {v.name: float(v.start) for v in parameters} | grid
        # A harmonic's order matters only if it has a magnitude, and a sag's type if there is one.
        base |= {name: 0.05 for name in base if "harmonicMagnitude" in name}
        base |= {name: 5 for name in base if "harmonicOrder" in name}
        base |= {"grid.negativeMagnitude": 0.02, "grid.sagResidual": 0.8}

        def run(values):
            instance.fmu.reset()
            instance.start(values)
            return np.array([advance(instance, legs) for legs in LEGS[:5]])

        reference = run(base)
        deaf = []
        for v in parameters:
            raised = base[v.name] * 2 or 1
            value = raised if v.max is None or raised <= float(v.max) else 0
            if np.allclose(run(base | {v.name: value}), reference, rtol=1e-9, atol=1e-9):
                deaf.append(v.name)
    assert len(parameters) > 40
    assert deaf == []
