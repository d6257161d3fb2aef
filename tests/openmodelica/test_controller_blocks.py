"""The controllers as Modelica blocks. Simulating them needs OpenModelica."""

import ctypes
import shutil

import numpy as np
import pytest
from support.exported import code_in_manual, example
from support.kernel_calls import KernelCalls
from support.openmodelica import needs_omc, needs_standard_library, run_omc, simulate
from support.watcher import watcher

import lclsim
from fmu_build import library_folder
from fmu_build.omc import modelica_string
from lclsim.cli import main
from lclsim.export.modelica.binaries import write_binaries
from lclsim.export.modelica.blocks import built_in_blocks, capitalised, own_block
from lclsim.export.modelica.connectors import optional_connectors
from lclsim.export.modelica.text import write_blocks
from lclsim.scenario import load_scenario
from lclsim.scenario.shipped import shipped_folder
from pycontrollers.controllers import BUILT_IN, Nominal
from pycontrollers.interface import Measurements, References

EXAMPLES = shipped_folder() / "examples"
OWN_FILES = ("my_control.py", "my_kernel.py", "mine.yaml", "mine_compiled.yaml")
NAMEPLATE = {
    "L1": 3e-3,
    "C": 15e-6,
    "L2": 2e-3,
    "grid_voltage": 400,
    "grid_frequency": 50,
    "dc_voltage": 700,
    "rated_power": 8e3,
}
# A choice, a flag, a whole number and a value that is otherwise derived.
CHANGED = {
    "pi": (
        {"controlled_current": "converter", "decoupling": False, "proportional_gain": 3},
        "controlled_current = Pi.ControlledCurrentChoice.Converter, decoupling = false, "
        "proportional_gain = 3",
    ),
    "model_free": ({"window": 6}, "window = 6"),
    "pr": ({"harmonics": [5], "pll": "srf"}, "harmonic_1 = 5, pll = Pr.PllChoice.Srf"),
}


def write_own_files(folder):
    for name in OWN_FILES:
        (folder / name).write_text(code_in_manual("own-controller.md", name), encoding="utf-8")


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library with spaces")
    write_own_files(folder)
    own = [str(folder / name) for name in OWN_FILES[2:]]
    assert main(["modelica", *own, "--out", str(folder)]) == 0
    return folder / "GridConverter" / "package.mo"


def test_the_librarys_blocks_follow_the_settings(tmp_path):
    write_blocks(tmp_path, built_in_blocks())
    source = library_folder() / "Controllers"
    generated = {path.name: path.read_text() for path in tmp_path.iterdir()}
    present = {name: (source / name).read_text() for name in generated if (source / name).exists()}
    assert present == generated, "run `python -m lclsim.modelica.text`"
    assert {f"{capitalised(kind)}.mo" for kind in BUILT_IN} <= generated.keys()


def test_each_block_gets_a_binary_and_a_changed_copy_is_not_replaced(package, tmp_path, capsys):
    binaries = {path.stem for path in package.parent.glob("Resources/Library/*/*")}
    names = {*map(capitalised, BUILT_IN), "MyController", "MyKernel"}
    assert {name.removeprefix("lib").removeprefix("GridConverter") for name in binaries} == names
    assert "needs Python" in (package.parent / "Controllers" / "MyController.mo").read_text()

    copy = shutil.copytree(package.parent, tmp_path / "GridConverter")
    assert main(["modelica", "--out", str(tmp_path)]) == 0
    assert not (copy / "Controllers" / "MyKernel.mo").exists()
    (copy / "Mine.mo").write_text("model Mine end Mine;")
    assert main(["modelica", "--out", str(tmp_path)]) == 2
    assert "has been changed" in capsys.readouterr().err and (copy / "Mine.mo").exists()


@pytest.mark.parametrize(
    ("controller", "complaint"),
    [
        ("{type: pi}", "its block Controllers.Pi is written without a scenario"),
        ("{type: python, class: 'own.py:PI'}", "already uses the name PI; rename your class"),
        ("{type: python, class: 'own.py:Own', settings: {flow: 1}}", "parameter called flow"),
    ],
)
def test_what_cannot_be_a_block_is_refused(controller, complaint, tmp_path, capsys):
    (tmp_path / "own.py").write_text("class PI: pass\nclass Own:\n def __init__(self, flow): pass")
    path = tmp_path / "study.yaml"
    plant = "converter: {dc_voltage: 700}\nfilter: {L1: 3 mH}\ngrid: {voltage: 400}"
    path.write_text(f"{plant}\ncontroller: {controller}\n")
    assert main(["modelica", str(path), "--out", str(tmp_path / "out")]) == 2
    printed = capsys.readouterr().err
    assert "study.yaml:4: " in printed and complaint in printed
    assert not (tmp_path / "out").exists()


def test_the_binary_of_a_block_takes_optional_signals_and_gives_probes(tmp_path):
    block = own_block(example(values={"controller": watcher(tmp_path)}))
    write_binaries(block, tmp_path, [None], print)
    library = ctypes.CDLL(str(next(tmp_path.glob("Library/*/*"))))
    new, step = library.GridConverterWatcher_new, library.GridConverterWatcher_step
    new.restype = ctypes.c_void_p
    settings = np.array([1e-4, 1, 1e-4])
    instance = ctypes.c_void_p(new(settings.ctypes, ctypes.c_size_t(3), 1, 1))
    layout = optional_connectors()
    command, probes = np.zeros(layout["command_count"]), np.zeros(len(block.probes))

    def sample(t, **given):
        signals = {"measured": [3, 0, -3] * 4 + [700], "wanted": [1, 0, 0, *[-1e30] * 3]}
        for each in layout["inputs"]:
            signals[each.prefix] += given.get(each.name, [-1e30] * len(each.signal.channels))
        numbers = np.array(signals["measured"] + signals["wanted"])
        assert numbers.size == layout["signal_count"]
        assert step(instance, ctypes.c_double(t), numbers.ctypes, command.ctypes, probes.ctypes)
        return [*probes[:5], command[6]]

    assert sample(0) == [350, 350, 3, 1, 0, 1]
    given = {"measured_v_dc_upper": [400], "measured_v_load": [8, -4, -4], "wanted_v": [325]}
    assert sample(1e-4, **given) == pytest.approx([400, 350, 8, 1, 325, 1])
    assert sample(2e-4) == [350, 350, 3, 1, 0, 0]
    assert sample(3e-4) == [350, 350, 3, 0, 0, 0]


def between(result, column, times):
    return np.interp(times, result["time"], result[column])


def thd_percent(current):
    """Of two whole cycles."""
    spectrum = abs(np.fft.rfft(current))
    return 100 * np.sqrt((spectrum[1:] ** 2).sum() - spectrum[2] ** 2) / spectrum[2]


@needs_omc
@pytest.mark.parametrize(
    ("example", "scenario"), [("FiniteSet", "distorted_grid"), ("Modulated", "basic")]
)
def test_examples_give_the_current_and_thd_of_a_run(package, tmp_path, example, scenario):
    model = f"extends GridConverter.Controllers.Examples.{example};"
    result = simulate(tmp_path, package, model, 0.06, "plant.i_grid.3.", intervals=6000)
    values = {"duration": "60 ms", "output.step": "10 us"}
    run = lclsim.run(load_scenario(EXAMPLES / f"{scenario}.yaml", values)).waveforms
    found, expected = between(result, "planti_grid3", run.t), run["i_grid_c"]
    assert abs(found - expected).max() < 1e-3
    assert thd_percent(found[-4000:]) == pytest.approx(thd_percent(expected[-4000:]), rel=1e-3)


@needs_omc
@needs_standard_library
def test_the_standard_librarys_bridge_takes_the_boolean_gates(package, tmp_path):
    loop = modelica_string(shipped_folder() / "standard_library" / "MslLoop.mo")
    model, before = "extends MslLoop;", f"loadFile({loop});"
    result = simulate(tmp_path, package, model, 0.02, "L2.i.3.", before)
    run = lclsim.run(example(values={"duration": "20 ms", "output.step": "10 us"})).waveforms
    assert abs(between(result, "L2i3", run.t) - run["i_grid_c"]).max() < 0.01


@needs_omc
def test_every_block_answers_as_its_kernel_does(package, tmp_path):
    wires = """i_conv = conv.y, v_cap = cap.y, i_grid = grid.y, v_pcc = pcc.y, v_dc = 690,
        sample_time = 50e-6, reactive = 500"""
    nameplate = ", ".join(f"{name} = {value}" for name, value in NAMEPLATE.items())
    waves = {"conv": (2, 0.5), "cap": (328, 0.33), "grid": (4, 0.2), "pcc": (325, 0.3)}
    model = "import GridConverter.Controllers.*;\n" + "".join(
        f"GridConverter.Blocks.ThreePhaseSine {name}(amplitude = {size}, phase = {at}, offset = 0);"
        for name, (size, at) in waves.items()
    )
    for index, kind in enumerate(BUILT_IN):
        changed = f", {CHANGED[kind][1]}" if kind in CHANGED else ""
        model += f"""{capitalised(kind)} c{index}({wires}, {nameplate}, delay = {index % 3},
            activeForm = Types.Active.Current, active = 4.5{changed});\n"""
    model += f"MyController plain({wires}, active = 2e3, gain = 4);\n"
    model += f"MyKernel compiled({wires}, active = 2e3, gain = 4);\n"
    model += f"MyKernel unchanged({wires}, active = 2e3);\n"
    result = simulate(tmp_path, package, model, 3e-3, ".*(legs|probe_i_d).*", intervals=240)

    times = 50e-6 * np.arange(60)
    for index, (kind, settings) in enumerate(BUILT_IN.items()):
        section = settings(sample_time=50e-6, **CHANGED.get(kind, ({},))[0])
        nominal = Nominal(**NAMEPLATE, delay=index % 3)
        kernel = KernelCalls(section.kernel(), section.kernel_settings(nominal))
        expected = [(0.5 * section.modulated,) * 3] * nominal.delay
        for t in times:
            vectors = (size * np.exp(1j * (100 * np.pi * t + at)) for size, at in waves.values())
            wanted = References(p=np.nan, q=500, i_d=4.5)
            expected.append(kernel.step(Measurements(t, *vectors, 690, True), wanted))
        found = [between(result, f"c{index}legs{leg}", times + 25e-6) for leg in "123"]
        assert np.transpose(found) == pytest.approx(np.array(expected[:60]), abs=1e-9), kind
        assert np.ptp(found) > 0, kind
        # The current lags the voltage by 0.1 rad.
        assert result[f"c{index}probe_i_d"][-1] == pytest.approx(4 * np.cos(0.1), rel=0.05), kind
    # The manual's class has six digits of pi.
    assert result["plainlegs1"] == pytest.approx(result["compiledlegs1"], abs=1e-7)
    assert abs(result["unchangedlegs1"] - result["compiledlegs1"]).max() > 1e-3


@needs_omc
def test_optional_connectors_and_probes_reach_a_block(tmp_path):
    scenario = example(values={"controller": watcher(tmp_path, block_at=1e-3)})
    block = own_block(scenario)
    copy = shutil.copytree(library_folder(), tmp_path / "GridConverter")
    write_blocks(copy / "Controllers", built_in_blocks(), [block])
    write_binaries(block, copy / "Resources", [None], print)
    wires = ", ".join(f"{name} = {{3, 0, -3}}" for name in ("i_conv", "v_cap", "i_grid", "v_pcc"))
    wires += ", v_dc = 700, active = 0, reactive = 0"
    model = f"""GridConverter.Controllers.Watcher plain({wires}, block_at = 1);
        GridConverter.Controllers.Watcher full({wires}, use_command_enable = true,
            use_measured_v_load = true, use_measured_v_dc_upper = true, use_wanted_v = true);
        GridConverter.Interfaces.RealOutput level = 400, load[3] = {{8, -4, -4}};
        equation
        connect(level, full.measured_v_dc_upper); connect(level, full.wanted_v);
        connect(load, full.measured_v_load);"""
    last = simulate(tmp_path, copy / "package.mo", model, 2e-3, ".*(probe_|enable).*")[-1]
    names = ("upper", "lower", "load", "running", "voltage")
    assert [last[f"plainprobe_{name}"] for name in names] == pytest.approx([350, 350, 3, 1, 0])
    assert [last[f"fullprobe_{name}"] for name in names] == pytest.approx([400, 350, 8, 0, 400])
    assert last["fullcommand_enable"] == 0
    model = f"GridConverter.Controllers.Watcher own({wires});"
    printed = run_omc(tmp_path, copy / "package.mo", "simulate(Test, stopTime=2e-3);", model)
    assert "set use_command_enable = true" in printed


@needs_omc
def test_pwm_takes_duty_ratios_at_each_kind_of_update(package, tmp_path):
    model = """
        import GridConverter.Controllers.*;
        Real duty[3] = {if time < 0.2e-3 then 0.4 else 0.7, 0, 1};
        PWM single(frequency = 1e3, update = Types.Update.Single, duty = duty);
        PWM double(frequency = 1e3, update = Types.Update.Double, duty = duty);
        PWM every(frequency = 1e3, duty = duty);
        Real high[5](each start = 0, each fixed = true);
        equation
        der(high) = 1e3*cat(1, {single.legs[1], double.legs[1]}, every.legs);
    """
    last = simulate(tmp_path, package, model, 2e-3, "high.*")[-1]
    # The second period is high for 0.7. In the first, the pulse lasts from 0.3, or with the new
    # ratio at once from 0.2, to 0.7 or 0.85.
    assert list(last)[1:] == pytest.approx([1.1, 1.25, 1.35, 0, 2], abs=1e-6)


@needs_omc
def test_pwm_and_dead_time_have_three_levels_and_the_zero_sequences(package, tmp_path):
    model = """
        import GridConverter.Controllers.*;
        parameter Real duty[3] = {0.9, 0.3, 0.1};
        PWM three(frequency = 1e3, levels = 3, duty = duty);
        PWM sine(frequency = 1e3, modulation = Types.Modulation.Sine, duty = duty);
        PWM clamped(frequency = 1e3, modulation = Types.Modulation.Dpwm1, duty = duty);
        GridConverter.Blocks.DeadTime late(
            deadTime = 2e-5, levels = 3, commands = three.legs, currents = {1, -1, 0});
        Real mean[13](each start = 0, each fixed = true);
        equation
        der(mean) = 500*cat(1, three.legs, sine.legs, clamped.legs, late.legs[1:2],
            {if three.upper[1] then 1 else 0, if three.lower[2] then 1 else 0});
    """
    last = list(simulate(tmp_path, package, model, 2e-3, "mean.*")[-1])[1:]
    expected = [0.9, 0.3, 0.1, 29 / 30, 11 / 30, 1 / 6, 1, 0.4, 0.2, 0.89, 0.31, 0.8, 0.4]
    assert last == pytest.approx(expected, abs=1e-5)


@needs_omc
def test_a_setting_out_of_range_and_a_users_exception_stop_the_simulation(tmp_path):
    write_own_files(tmp_path)
    own = tmp_path / "my_control.py"
    own.write_text(
        own.read_text().replace("i_grid = self", "assert measured.t < 3e-4; i_grid = self")
    )
    assert main(["modelica", str(tmp_path / "mine.yaml"), "--out", str(tmp_path)]) == 0
    wires = ", ".join(f"{name} = {{1, 0, -1}}" for name in ("i_conv", "v_cap", "i_grid", "v_pcc"))
    wires += ", v_dc = 700, active = 0, reactive = 0"
    nameplate = ", ".join(f"{name} = {value}" for name, value in NAMEPLATE.items())
    model = f"""GridConverter.Controllers.MyController own({wires});
        GridConverter.Controllers.Pi pi({wires}, {nameplate});"""
    script = 'simulate(Test); system("./Test -override=pi.measured_share=2");'
    printed = run_omc(tmp_path, tmp_path / "GridConverter" / "package.mo", script, model)
    assert "MyController failed at t = 0.0003 s" in printed and "my_control.py" in printed
    assert "gave no finite command" in printed
    assert "measured_share must be >= 0 and <= 1" in printed


@needs_omc
@pytest.mark.slow
def test_a_block_names_the_set_points_that_it_cannot_follow(package, tmp_path):
    wires = ", ".join(f"{name} = {{1, 0, -1}}" for name in ("i_conv", "v_cap", "i_grid", "v_pcc"))
    wires += ", v_dc = 700, active = 700, reactive = 0, "
    wires += ", ".join(f"{name} = {value}" for name, value in NAMEPLATE.items())
    model = f"""GridConverter.Controllers.GridForming forming({wires}, volt_var_enabled = true);
        GridConverter.Controllers.Pi pi({wires}, use_wanted_v = true);
        GridConverter.Interfaces.RealOutput v = 300;
        equation connect(v, pi.wanted_v);"""
    script = 'simulate(Test, stopTime = 1e-3); system("./Test -override=forming.activeForm=3");'
    before, _, after = run_omc(tmp_path, package, script, model).partition("successfully")
    assert "Pi ignores wanted_v" in before and "GridForming ignores the settings" in before
    refusal = "GridForming cannot regulate the DC voltage"
    assert refusal not in before and refusal in after
