"""The exported FMUs in PyFMI, an importer that shares no code with FMPy."""

import numpy as np
import pytest
from support.exported import (
    DURATION,
    IMPERFECTIONS,
    LEGS,
    SIGNALS,
    example,
    exported,
    largest_error,
)

pyfmi = pytest.importorskip("pyfmi", reason="PyFMI is not installed")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # PyFMI writes logs and results there


def rows_of(result):
    return np.column_stack([result[name] for name in ("time", *SIGNALS)])


@pytest.mark.parametrize("kind", ["multivariable_fcs", "pi"])
def test_its_master_gives_the_waveforms_of_a_run(kind, basic, tmp_path):
    scenario = example("basic", {"controller": {"type": kind}})
    plant = pyfmi.load_fmu(str(basic("plant")), kind="CS")
    controller = pyfmi.load_fmu(str(exported(scenario, "controller", tmp_path)))
    connections = [(plant, name, controller, name) for name in SIGNALS]
    connections += [(controller, name, plant, name) for name in LEGS]
    results = pyfmi.Master([plant, controller], connections).simulate(
        final_time=DURATION, options={"step_size": scenario.controller.sample_time}
    )
    averaged = scenario.with_values({"converter.bridge": "averaged"})
    assert largest_error(rows_of(results[plant]), averaged) < 1e-6


def test_stepping_from_edge_to_edge_gives_the_waveforms_of_a_run(basic):
    plant = pyfmi.load_fmu(str(basic("plant")), kind="CS")
    controller = pyfmi.load_fmu(str(basic("controller")))
    plant.initialize()
    controller.initialize()
    t, rows = 0.0, []
    while t <= DURATION:
        measured = np.ravel(plant.get(SIGNALS))
        rows.append([t, *measured])
        *gates, t_next = np.ravel(
            controller.get(["gates[1]", "gates[2]", "gates[3]", "next_event"])
        )
        controller.set(SIGNALS, measured)
        plant.set(LEGS, gates)
        assert plant.do_step(t, t_next - t) == controller.do_step(t, t_next - t) == 0
        t = t_next
    assert largest_error(rows, example()) < 1e-6


def test_the_loop_gives_the_waveforms_of_a_run(basic):
    loop = pyfmi.load_fmu(str(basic("loop")))
    result = loop.simulate(final_time=DURATION, options={"ncp": 300})
    assert largest_error(rows_of(result), example("basic", IMPERFECTIONS)) < 1e-6


@pytest.mark.parametrize("fmi", [2, 3])  # of FMI 3 it imports model exchange only
def test_its_solver_agrees_with_the_plants_own_steps(fmi, basic):
    finals = []
    for kind, options in (("CS", {}), ("ME", {"CVode_options": {"rtol": 1e-9, "atol": 1e-9}})):
        plant = pyfmi.load_fmu(str(basic("plant", fmi if kind == "ME" else 2)), kind=kind)
        plant.set("legs[1]", 0.7)
        finals.append(rows_of(plant.simulate(final_time=5e-3, options=options))[-1])
    assert abs(finals[0][1]) > 10
    assert finals[1] == pytest.approx(finals[0], abs=1e-3)
