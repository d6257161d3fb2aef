import json
import sys
from textwrap import dedent

import pytest
from support.exact_loop import CASE, V_DC

import lclsim
from lclsim.cli import main
from lclsim.simulation import Simulation
from pycontrollers.blocks import duty_ratios
from pycontrollers.controllers import BUILT_IN
from pycontrollers.errors import SetupError
from pycontrollers.kernel import built_in_kernel
from pycontrollers.master import ControllerError

OPEN_LOOP = """
from pycontrollers.blocks import duty_ratios
from pycontrollers.interface import Command

class Mine:
    def __init__(self, nominal, sample_time, gain=1.0):
        self.gain, self.told = gain, complex(nominal.L1, sample_time)

    def start(self, measured):
        self.first = measured.t

    def step(self, measured, wanted):
        assert self.first == 0
        legs = duty_ratios(self.gain * measured.v_pcc, measured.v_dc)
        return Command(legs, i_reference=self.told + wanted.p)
"""


def own(folder, code, name="Mine", values=None, **controller):
    (folder / "mine.py").write_text(dedent(code))
    controller = {"type": "python", "class": f"{folder / 'mine.py'}:{name}", **controller}
    return CASE.with_values({"controller": controller, "duration": 0.005, **(values or {})})


def test_a_class_is_told_its_plant_and_its_settings_follow_events(tmp_path):
    events = [{"at": 0.00205, "set": {"controller.settings.gain": 0.95}}]
    scenario = own(
        tmp_path, OPEN_LOOP, values={"events": events}, settings={"gain": 1.05}, model={"L1": 0.002}
    )
    waveforms = lclsim.run(scenario).waveforms
    assert waveforms["i_ref_alpha"][0] == 3000.002 and waveforms["i_ref_beta"][0] == 1e-4
    with Simulation(CASE.with_values({"duration": 0.005})) as by_hand:
        measured = by_hand.measure()
        while not by_hand.done:
            gain = 1.05 if measured.t < 0.00205 else 0.95
            measured = by_hand.step(duty_ratios(gain * measured.v_pcc, V_DC))
        assert abs(by_hand.waveforms["i_grid_a"] - waveforms["i_grid_a"]).max() < 1e-9


def test_an_exception_shows_the_users_traceback_and_the_time(tmp_path, capsys):
    code = """
    class Mine:
        def step(self, measured, wanted):
            print("noise")
            return self.legs(measured.t)

        def legs(self, t):
            return 0.5, 0.5, 0.5 / (t < 0.00115)
    """
    scenario = own(tmp_path, code)
    with pytest.raises(ControllerError) as caught:
        lclsim.run(scenario)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    (tmp_path / "own.yaml").write_text(lclsim.dump_scenario(scenario))
    capsys.readouterr()
    assert main(["run", str(tmp_path / "own.yaml"), "--json"]) == 2
    printed = capsys.readouterr()
    assert not printed.out or json.loads(printed.out)
    assert "Mine failed at t = 0.0012 s" in printed.err and "ZeroDivisionError" in printed.err
    assert 'mine.py", line 8, in legs' in printed.err and "pycontrollers" not in printed.err


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        (OPEN_LOOP, {"name": "mine"}, 'no class "mine"; did you mean "Mine"'),
        (OPEN_LOOP, {"settings": {"gian": 1}}, 'settings.gian: .*did you mean "gain"'),
        ("class Mine:\n  def __init__(self, kp): pass", {}, "missing a required argument: 'kp'"),
        ("class Mine: pass", {}, "needs a method step"),
        ("class Mine:\n  def step(self, m, w): pass", {}, "t = 0 s: None is not a command"),
        ("class Mine:\n  def step(self, m, w): return m.v_pcc", {}, "duty_ratios turns"),
        ("class Mine(:", {}, r'(?s)mine.py", line 1.*SyntaxError'),
        ("import sys\nsys.exit(0)", {}, r'(?s)mine.py", line 2.*SystemExit'),
        ("class Mine:\n  def __init__(self): [][0]", {}, r"(?s)line 2, in __init__.*IndexError"),
        (
            "class Mine:\n  def __init__(self, kp): pass\n  def step(self, m, w): pass",
            {
                "settings": {"kp": 1},
                "values": {"events": [{"at": 0.001, "set": {"controller.settings.kp": 2}}]},
            },
            '"kp" cannot change during a run',
        ),
    ],
)
def test_faults_are_named(tmp_path, code, options, message):
    with pytest.raises((lclsim.InputError, SetupError), match=message):
        lclsim.run(own(tmp_path, code, **options))


def test_a_file_is_read_anew_and_may_import_its_neighbours(tmp_path):
    (tmp_path / "neighbour_of_mine.py").write_text("LOW = 0")
    code = "from neighbour_of_mine import LOW\nclass Mine:\n  def step(self, m, w): return {}"
    path = list(sys.path)
    for legs, expected in (("LOW, 1, 1", 0), ("1, LOW, 1", 1)):
        scenario = own(tmp_path, code.format(legs), modulated=False)
        waveforms = lclsim.run(scenario).waveforms
        assert waveforms["leg_a"][1] == expected
        assert "i_ref_alpha" not in waveforms  # it gave none, so there is no tracking error
    assert sys.path == path


def test_loading_a_scenario_runs_no_code(tmp_path):
    scenario = own(tmp_path, "open(__file__ + '.ran', 'w')")
    (tmp_path / "own.yaml").write_text(lclsim.dump_scenario(scenario))
    assert main(["check", str(tmp_path / "own.yaml")]) == 0
    assert not list(tmp_path.glob("*.ran"))


def test_a_users_kernel_runs_like_the_built_in_one(tmp_path):
    (tmp_path / "copy.py").write_bytes(built_in_kernel("pi").source.read_bytes())
    given = BUILT_IN["pi"]().kernel_settings(lclsim.simulation.nominal(CASE))
    own_names = BUILT_IN["pi"].model_fields.keys() - BUILT_IN["multivariable_fcs"].model_fields
    settings = {name: given[name] for name in own_names if given[name] == given[name]}
    controller = {"type": "python", "source": str(tmp_path / "copy.py")}
    controller["settings"] = settings | {"proportional_gain": 5}

    def run(values, key):
        events = [{"at": 0.01, "ramp": 0.01, "set": {key: 3}}]
        return lclsim.run(CASE.with_values(values | {"events": events})).waveforms

    mine = run({"controller": controller}, "controller.settings.proportional_gain")
    assert mine == run({"controller.proportional_gain": 5}, "controller.proportional_gain")
