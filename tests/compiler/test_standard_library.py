"""The Standard Library is found where it is installed, and its circuits are stepped exactly."""

import numpy as np
import pytest
from support.evaluation import values_at_start
from support.fmus import Instance, header_sizes, write_model

from fmu_build import BuildError, ModelSpec, build_fmu, standard_library
from fmu_build.errors import UnsolvableError
from fmu_build.frontend import translate
from fmu_build.sources import library_stamp, read_sources

needs_library = pytest.mark.skipif(
    len(standard_library.find_standard_library(())) < 3, reason="needs the Standard Library"
)
USE = "output Real y = Modelica.Constants.edition;"
CIRCUIT = """
    import Modelica.Electrical.{Analog, Polyphase};
    parameter Real R = 2, delay = %g;
    Polyphase.Sources.CosineVoltage mains(
      V = fill(10, 3), f = fill(50, 3), startTime = fill(delay, 3));
    Polyphase.Basic.Resistor resistor(R = fill(R, 3));
    Polyphase.Basic.Inductor inductor(L = fill(5e-3, 3));
    Polyphase.Sensors.CurrentSensor sensor;
    Polyphase.Basic.Star neutral, star;
    Analog.Basic.Ground ground;
    Modelica.Blocks.Interfaces.RealOutput i[3];
    equation
    connect(ground.p, neutral.pin_n); connect(neutral.plug_p, mains.plug_n);
    connect(mains.plug_p, sensor.plug_p); connect(sensor.plug_n, resistor.plug_p);
    connect(resistor.plug_n, inductor.plug_p); connect(inductor.plug_n, star.plug_p);
    connect(sensor.i, i);"""


@pytest.fixture
def bare_machine(monkeypatch, tmp_path):
    for name in ("MODELICAPATH", "OPENMODELICALIBRARY", "OPENMODELICAHOME"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "APPDATA", "PROGRAMFILES"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(standard_library, "_SYSTEM_FOLDERS", {tmp_path: ("dymola*/Library",)})


def install(folder, edition):
    """Write a stand-in, with a broken file that nothing uses."""
    folder.mkdir(parents=True)
    (folder / "package.mo").write_text("package Modelica end Modelica;")
    (folder / "Broken.mo").write_text("within Modelica; model Broken ?")
    constants = (
        f"within Modelica; package Constants constant Real edition = {edition}; end Constants;"
    )
    (folder / "Constants.mo").write_text(constants)
    return folder


@pytest.mark.usefixtures("bare_machine")
class TestFinding:
    @pytest.mark.parametrize("folder", ["own", ".openmodelica/libraries", "dymola-2025x/Library"])
    def test_the_newest_copy_is_taken(self, tmp_path, monkeypatch, folder):
        monkeypatch.setenv("MODELICAPATH", str(tmp_path / "own"))
        install(tmp_path / folder / "Modelica 3.2.3", 3)
        install(tmp_path / folder / "Modelica 4.0.0+maint.om", 4)
        assert values_at_start(write_model(tmp_path, USE))["y"] == 4
        older = write_model(tmp_path, f'{USE} annotation(uses(Modelica(version = "3.2.3")));')
        assert values_at_start(older)["y"] == 3

    def test_a_copy_among_the_files_comes_first(self, tmp_path):
        install(tmp_path / ".openmodelica/libraries/Modelica 4.0.0", 4)
        files = (*write_model(tmp_path, USE).files, install(tmp_path / "mine/Modelica", 5))
        assert values_at_start(ModelSpec("M", files))["y"] == 5

    def test_the_cache_tells_copies_apart_only_for_models_that_use_one(self, tmp_path):
        specs = write_model(tmp_path, USE), write_model(tmp_path, "", "Plain")
        install(tmp_path / ".openmodelica/libraries/Modelica 4.0.0", 4)
        before = [library_stamp(spec, read_sources(spec)) for spec in specs]
        install(tmp_path / ".openmodelica/libraries/Modelica 4.1.0", 4)
        after = [library_stamp(spec, read_sources(spec)) for spec in specs]
        assert [a == b for a, b in zip(before, after, strict=True)] == [False, True]

    def test_a_missing_library_says_where_it_was_looked_for(self, tmp_path):
        with pytest.raises(BuildError, match=r"M\.mo:2: Modelica\.Constants") as refusal:
            translate(write_model(tmp_path, USE))
        for words in (str(tmp_path / ".openmodelica"), "MODELICAPATH", "https://github.com/"):
            assert words in str(refusal.value)


@needs_library
@pytest.mark.parametrize("delay", [0, pytest.param(0.004, marks=pytest.mark.slow)])
def test_a_polyphase_circuit_follows_its_formula(tmp_path, delay):
    folder = build_fmu(write_model(tmp_path, CIRCUIT % delay), "builtin")
    assert header_sizes(folder)["MODEL_LINEAR"] == (delay == 0)
    phasors = 10 * np.exp(-2j * np.pi * np.arange(3) / 3) / (1 + 100j * np.pi * 5e-3)
    with Instance(folder, {"R": 1}) as model:
        model.step(0.007 + delay)
        expected = (phasors * (np.exp(100j * np.pi * 0.007) - np.exp(-0.007 / 5e-3))).real
        assert model["i"] == pytest.approx(expected, abs=1e-4 if delay else 1e-10)
        assert (model.variables["delay"].causality == "parameter") == (delay > 0)


@needs_library
def test_a_diode_bridge_is_left_to_openmodelica(tmp_path):
    body = """
        extends GridConverter.Plants.Plant;
        GridConverter.Adaptors.PlugToTerminal adaptor;
        Modelica.Electrical.PowerConverters.ACDC.DiodeBridge2mPulse bridge6;
        Modelica.Electrical.Analog.Basic.Inductor L(L = 20e-3);
        equation
        connect(adaptor.terminal, pcc.p); connect(adaptor.plug, bridge6.ac);
        connect(bridge6.dc_p, L.p); connect(L.n, bridge6.dc_n);"""
    with pytest.raises(UnsolvableError, match="ideal diodes"):
        translate(write_model(tmp_path, body))
