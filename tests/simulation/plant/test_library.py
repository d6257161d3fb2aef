"""The library as a Modelica user meets it. Most of this needs OpenModelica."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support.fmus import Instance, write_model
from support.openmodelica import needs_omc, run_omc, simulate

from fmu_build import build_fmu, library_folder
from fmu_build.omc import library_path

LIBRARY = library_folder()
PACKAGE = LIBRARY / "package.mo"
FILES = sorted(LIBRARY.rglob("*.mo"))


def class_name(path):
    return ".".join(path.relative_to(LIBRARY.parent).with_suffix("").parts).removesuffix(".package")


def test_packages_list_their_classes_and_links_lead_to_classes():
    names = {class_name(path) for path in FILES}
    for order in LIBRARY.rglob("package.order"):
        inside = {path.stem for path in order.parent.iterdir()} - {"package"}
        assert inside <= set(order.read_text().split()), order
    for path in FILES:
        assert set(re.findall(r"modelica://(GridConverter[\w.]*)\\", path.read_text())) <= names, (
            path
        )


def test_adaptor_and_power_sensor(tmp_path):
    # Resistors on single pins, joined in a floating star, as a polyphase load would be.
    spec = write_model(
        tmp_path,
        """
        GridConverter.Blocks.ThreePhaseSine wave(amplitude = 100, offset = 7);
        GridConverter.Sources.SignalVoltage source;
        GridConverter.Sensors.PowerSensor power;
        GridConverter.Adaptors.PlugToTerminal adaptor;
        model Star
          GridConverter.Adaptors.Plug plug;
          parameter Real R[3] = {10, 20, 40};
          Real neutral;
        equation
          for k in 1:3 loop
            plug.pin[k].v - neutral = R[k]*plug.pin[k].i;
          end for;
          plug.pin[1].i + plug.pin[2].i + plug.pin[3].i = 0;
        end Star;
        Star star;
        output Real p = power.active, q = power.reactive, neutral = star.neutral;
        equation
        connect(wave.y, source.voltages);
        connect(source.p, power.p);
        connect(power.n, adaptor.terminal);
        connect(adaptor.plug, star.plug);
        """,
    )
    with Instance(build_fmu(spec, "builtin")) as instance:
        instance.step(1e-3)
        v = 7 + 100 * np.cos(0.1 * np.pi - 2 * np.pi / 3 * np.arange(3))
        conductance = 1 / np.array([10, 20, 40])
        neutral = v @ conductance / conductance.sum()
        i = (v - neutral) * conductance
        q = (np.roll(v, -1) - np.roll(v, 1)) @ i / np.sqrt(3)
        found = [instance[name] for name in ("neutral", "p", "q")]
        assert found == pytest.approx([neutral, v @ i, q])


@needs_omc
def test_openmodelica_finds_every_model_balanced(tmp_path):
    models = [class_name(p) for p in FILES if re.search("^(model|block) ", p.read_text(), re.M)]
    printed = run_omc(tmp_path, PACKAGE, "".join(f"checkModel({name});" for name in models))
    counts = re.findall(r"has (\d+) equation\(s\) and (\d+) variable\(s\)", printed)
    assert len(counts) == len(models)
    assert all(equations == variables for equations, variables in counts)


@needs_omc
def test_icons_diagrams_and_documentation_are_readable_as_omedit_reads_them(tmp_path):
    names = [class_name(path) for path in FILES]
    script = "".join(
        f'text := getModelInstance({name}); writeFile("{name}.json", text);' for name in names
    )
    run_omc(tmp_path, PACKAGE, script)

    def shapes(instance):
        inherited = [e["baseClass"] for e in instance.get("elements", ()) if "baseClass" in e]
        own = instance.get("annotation", {}).get("Icon", {}).get("graphics", [])
        return len(own) + sum(shapes(base) for base in inherited if isinstance(base, dict))

    for name in names:
        text = (tmp_path / f"{name}.json").read_text()
        assert '"$error"' not in text, name  # marks an annotation that could not be evaluated
        instance = json.loads(text)
        assert shapes(instance) or name.endswith(".Icons"), name
        if ".Examples." in name:
            assert all("Line" in each["annotation"] for each in instance.get("connections", ()))


@needs_omc
def test_examples_simulate(tmp_path):
    names = ["DistortedGrid", "VoltageSag", "Islanding", "DCLinkCharging"]
    model = "".join(f"GridConverter.Examples.{name} e{n};" for n, name in enumerate(names))
    result = simulate(tmp_path, PACKAGE, model, 0.14, "e2.plant.i_grid.1.")
    # Alone, the bridge's 329 V drive the load through the filter.
    omega = 100 * np.pi
    series, shunt, load = 0.2 + 3.4e-3j * omega, 1 + 1 / (20e-6j * omega), 32.1 + 1.8e-3j * omega
    current = 0.47 * 700 / (series + load + series * load / shunt)
    late = result[result["time"] > 0.12]
    expected = (current * np.exp(1j * omega * late["time"])).real
    assert late["e2planti_grid1"] == pytest.approx(expected, abs=2e-3)


@needs_omc
def test_dead_time_and_sensor_errors(tmp_path):
    model = """
        GridConverter.Blocks.DeadTime deadTime(
          deadTime = 1e-3,
          commands = fill(if cos(200*GridConverter.Constants.pi*time + 0.1) < 0 then 1 else 0, 3),
          currents = {1, -1, 1});
        GridConverter.Blocks.SensorErrors sensor(
          n = 1, u = {2}, gain = {1.5}, offset = {1}, noise = 0.5, resolution = 0.125,
          sampleTime = 50e-6);
        GridConverter.Examples.DeadTimeAndSensors example;
        Real onTime[3](each start = 0, each fixed = true);
        equation der(onTime) = deadTime.legs;
    """
    result = simulate(tmp_path, PACKAGE, model, 0.1, "onTime.*|sensor.y.1.")
    # Ten pulses of 5 ms each lose or gain 1 ms.
    assert (result["onTime1"][-1], result["onTime2"][-1]) == pytest.approx((0.04, 0.06), 1e-5)
    readings = result["sensory1"][result["time"] > 0]
    assert not (readings % 0.125).any()
    assert (readings.mean(), readings.std()) == pytest.approx((4, 0.5), abs=0.03)


@needs_omc
@pytest.mark.skipif(
    not any(Path(library_path()).glob("Modelica *")),
    reason="the Modelica Standard Library is not installed",
)
def test_adaptor_connects_to_the_standard_library(tmp_path):
    model = """
        GridConverter.Sources.GridVoltage grid;
        GridConverter.Sensors.PowerSensor power;
        GridConverter.Adaptors.PlugToTerminal adaptor;
        Modelica.Electrical.Polyphase.Basic.Resistor resistor(R = fill(32, 3));
        Modelica.Electrical.Polyphase.Basic.Star star;
        Modelica.Blocks.Math.Gain kilowatts(k = 1e-3);
        equation
        connect(grid.p, power.p);
        connect(power.n, adaptor.terminal);
        connect(adaptor.plug, resistor.plug_p);
        connect(resistor.plug_n, star.plug_p);
        connect(power.active, kilowatts.u);
    """
    result = simulate(tmp_path, PACKAGE, model, 0.02, "kilowatts.y", "loadModel(Modelica);")
    assert result["kilowattsy"] == pytest.approx(5)
