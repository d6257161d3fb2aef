"""Diodes, trips and DC sides under both compilers."""

import pytest
from support.exported import example
from support.openmodelica import needs_omc

import lclsim

PV = {"open_circuit_voltage": 860, "short_circuit_current": 15, "mpp_voltage": 700}
LINK = {
    "capacitance": 1e-3,
    "start_voltage": 0,
    "load_resistance": 500,
    "pv": PV | {"mpp_current": 14, "irradiance": 0},
    "chopper": {"resistance": 50, "on_voltage": 720, "off_voltage": 710},
}
CHANGES = {
    0.1: {"converter.enabled": True},
    0.12: {"converter.dc_link.pv.irradiance": 1, "converter.dc_link.source_power": -1e3},
    0.18: {"converter.dc_link.source_current": -400},
    0.19: {"converter.dc_link.source_current": 0},
}


@needs_omc
@pytest.mark.slow
def test_both_compilers_charge_release_brake_trip_and_empty_the_link_alike():
    events = [{"at": at, "set": values} for at, values in CHANGES.items()]
    values = {"duration": 0.22, "converter.dc_link": LINK, "events": events}
    scenario = example("start_up", values)
    ours, theirs = (lclsim.run(scenario, compiler=each) for each in ("builtin", "openmodelica"))
    assert "undervoltage" in theirs.trip and theirs.waveforms["i_chopper"].max() > 10
    assert theirs.metrics["trip_time_s"] == pytest.approx(ours.metrics["trip_time_s"], abs=1e-7)
    assert theirs.waveforms["v_dc"][1000:].min() == 0
    for name in ("v_dc", "i_conv_a", "i_grid_b", "enabled"):
        wanted = ours.waveforms[name]
        assert theirs.waveforms[name] == pytest.approx(wanted, abs=1e-4 * abs(wanted).max())
