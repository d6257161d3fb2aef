import numpy as np
import pytest
from support.exact_loop import CASE

import lclsim
from lclsim.simulation import Simulation
from pycontrollers.errors import SetupError
from pycontrollers.interface import Command


def test_set_is_an_event_at_the_present_sample():
    first = {"at": 0.01, "set": {"reference.p": 1000}}
    second = {"at": 0.02, "set": {"reference.p": 3000, "grid.resistance": 0.0}}
    third = {"at": 0.03, "set": {"reference.q": 500}}
    fourth = {"at": 0.04, "set": {"reference.p": 1000, "controller.proportional_gain": 4}}
    base = CASE.with_values({"converter.rated_power": 4000})
    expected = lclsim.run(base.with_values({"events": [first, second, third, fourth]}))
    with Simulation(base.with_values({"events": [second]})) as simulation:
        for event in (first, third, fourth):
            simulation.run(event["at"])
            simulation.set(event["set"])
        simulation.run()
        difference = simulation.waveforms["i_grid_a"] - expected.waveforms["i_grid_a"]
    assert abs(difference).max() < 1e-9


def test_set_leaves_other_ramps_running():
    ramp = {"at": 0, "ramp": 0.04, "set": {"reference.p": 1000, "reference.q": 400}}
    with Simulation(CASE.with_values({"events": [ramp]})) as simulation:
        simulation.run(0.01)
        simulation.set({"reference.q": -100})
        simulation.run(0.02)
        assert simulation.references[:2] == pytest.approx((1997.5, -100))
        simulation.run()
        assert simulation.references[:2] == (1000, -100)


def test_reset_repeats_the_run_and_two_runs_do_not_mix():
    scenario = CASE.with_values({"duration": 0.005, "sensors.i_grid.noise": 0.1})
    with Simulation(scenario) as one, Simulation(scenario) as other:
        one.set({"grid.voltage": 100, "reference.p": 0})
        one.run()
        assert one.reset().t == 0
        while not one.done:
            assert one.step() == other.step()


def test_the_controller_and_events_both_operate_the_breaker():
    """The event repeats the scenario's value, and must still undo the controller's command."""
    events = [{"at": 0.02005, "set": {"breaker.closed": False}}]
    values = {"breaker.closed": False, "reference.p": 0, "events": events, "duration": 0.0204}
    with Simulation(CASE.with_values(values)) as simulation:
        measured = simulation.run(0.02 - 5e-4)
        assert not measured.breaker_closed
        assert not simulation.step(Command((0.5, 0.5, 0.5), breaker=True)).breaker_closed
        assert simulation.step().breaker_closed
        simulation.run()
        waveforms, result = simulation.waveforms, simulation.result()
    assert result.recording.breaker_close_time == pytest.approx(0.0196)
    assert np.flatnonzero(waveforms["breaker_closed"]).tolist() == [196, 197, 198, 199, 200]
    current = abs(waveforms.space_vector("i_grid"))
    assert current[:197].max() < 1e-2 < current[198] and current[201:].max() < 1e-2


def test_set_warns_of_a_limit_that_nobody_chose():
    with Simulation(CASE) as simulation, pytest.warns(UserWarning, match="rated_power"):
        simulation.set({"reference.p": 5000})


def test_misuse_is_explained():
    simulation = Simulation(CASE.with_values({"duration": 2e-4}))
    with pytest.raises(lclsim.InputError, match="until it is done"):
        simulation.result()
    with pytest.raises(lclsim.InputError, match=r"converter\.delay: cannot change"):
        simulation.set({"converter.delay": 0})
    with pytest.raises(SetupError, match="is not a command"):
        simulation.step((1, 0))
    simulation.run()
    with pytest.raises(SetupError, match="the run ended"):
        simulation.step()
    simulation.reset()
    simulation.step()
    simulation.close()
    with pytest.raises(SetupError, match="has been closed"):
        simulation.step()
    assert simulation.waveforms.t.size == 1


def test_a_filter_that_is_set_by_hand_has_the_peaks_and_dead_time_of_an_event():
    change = {"filter.L1": 0.5e-3}
    controller = {"type": "pi", "sample_time": 1e-4, "proportional_gain": 1}
    base = CASE.with_values(
        {"controller": controller, "converter.dead_time": 2e-6, "reference.p": 3000}
    )
    expected = lclsim.run(base.with_values({"events": [{"at": 0.03, "set": change}]}))
    with Simulation(base) as simulation:
        simulation.run(0.03)
        simulation.set(change)
        simulation.run()
        result = simulation.result()
    assert abs(result.waveforms["i_conv_a"] - expected.waveforms["i_conv_a"]).max() < 1e-8
    peak = "peak_converter_current_a"
    assert result.metrics[peak] == pytest.approx(expected.metrics[peak], rel=4e-3)
