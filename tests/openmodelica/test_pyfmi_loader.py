"""PyFMI as the package that loads and steps the plant."""

import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from support.agreement import largest_difference
from support.openmodelica import needs_omc

import lclsim
from lclsim.cli import main
from lclsim.scenario import load_scenario
from lclsim.scenario.shipped import shipped_folder
from lclsim.simulation.preparation import PreparedScenario
from pycontrollers.errors import SetupError
from pycontrollers.master.fmu import Fmu

BASIC = shipped_folder() / "examples" / "basic.yaml"
needs_pyfmi = pytest.mark.skipif(not find_spec("pyfmi"), reason="PyFMI is not installed")


@needs_pyfmi
@pytest.mark.parametrize("compiler", ["builtin", pytest.param("openmodelica", marks=needs_omc)])
def test_waveforms_are_those_of_fmpy(compiler, monkeypatch, tmp_path):
    events = [{"at": "10.03 ms", "set": {"grid.inductance": "2 mH"}}]
    scenario = load_scenario(BASIC, {"duration": "20 ms", "events": events})
    expected = lclsim.run(scenario, compiler=compiler)
    monkeypatch.delattr(Fmu, "_load")  # FMPy can no longer load a binary
    monkeypatch.setattr(Fmu, "instantiate", None)
    monkeypatch.chdir(tmp_path)
    found = lclsim.run(scenario.with_values({"loader": "pyfmi"}), compiler=compiler)
    assert largest_difference(expected.waveforms, found.waveforms) == 0
    assert not list(Path().iterdir())


@needs_pyfmi
def test_the_fmus_complaints_and_an_interruption_reach_the_user():
    with PreparedScenario(load_scenario(BASIC, {"loader": "pyfmi"}), "builtin") as prepared:
        plant = prepared._plant
        with pytest.raises(SetupError, match=r"could not start: .*filter\.L1"):
            plant.initialise({"filter.L1": -1})

        class Interrupted:
            def get_real(self, references):
                raise KeyboardInterrupt

        master = prepared.start()
        plant._instance.model = Interrupted()
        with pytest.raises(KeyboardInterrupt):
            master.run()


@pytest.mark.parametrize("command", ["run", "check"])
def test_without_pyfmi_the_error_says_how_to_get_it(command, monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "pyfmi", None)
    path = tmp_path / "study.yaml"
    path.write_text(f"extends: {BASIC}\nloader: pyfmi\n")
    assert main([command, str(path)]) == 2
    printed = capsys.readouterr()
    assert "study.yaml:2: loader: PyFMI is not installed; run `conda" in printed.err + printed.out
