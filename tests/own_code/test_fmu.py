"""`type: fmu`."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from fmpy import fmi2, fmi3
from support.openmodelica import needs_omc

import lclsim
from fmu_build import omc
from fmu_build.toolchain import compile_library, host_platform
from lclsim.errors import InputError
from lclsim.simulation.preflight import preflight
from pycontrollers.errors import SetupError

HERE = Path(__file__).parent
INPUTS = {
    "i_grid_a": "ia",
    "i_grid_b": "ib",
    "v_pcc_alpha_beta": "v",
    "v_dc": "udc",
    "p_ref": {"name": "P_kW", "scale": 1e-3},
}
LEGS = {"legs": {"name": "m", "scale": 0.5, "offset": 0.5}}
VARIABLES = [
    *((name, 'causality="input"', 0) for name in ("ia", "ib", "v[1]", "v[2]", "udc", "P_kW")),
    ("gain", 'causality="parameter" variability="tunable"', 6),
    ("fail_at", 'causality="parameter" variability="fixed"', 1e9),
    *((n, 'causality="output"', None) for n in ("u[1]", "u[2]", "m[1]", "m[2]", "m[3]", "steps")),
    ("first_udc", 'causality="local"', None),
    *((f"on[{k}]", 'causality="output" variability="discrete"', None) for k in (1, 2, 3)),
]


def description(fmi):
    variables, outputs = "", ""
    for number, (name, role, start) in enumerate(VARIABLES):
        kind = "Boolean" if name.startswith("on") else "Real" if fmi == 2 else "Float64"
        named = f'name="{name}" valueReference="{number}" {role}'
        value = "" if start is None else f'start="{start}"'
        scalar = f"<ScalarVariable {named}><{kind} {value}/></ScalarVariable>"
        variables += scalar if fmi == 2 else f"<{kind} {named} {value}/>"
        if "output" in role:
            outputs += f'<Unknown index="{number + 1}"/>' if fmi == 2 else ""
            outputs += f'<Output valueReference="{number}"/>' if fmi == 3 else ""
    if fmi == 2:
        head = 'guid="1"><CoSimulation modelIdentifier="k"/>'
        structure = f"<Outputs>{outputs}</Outputs><InitialUnknowns>{outputs}</InitialUnknowns>"
    else:
        head = 'instantiationToken="1"><CoSimulation modelIdentifier="k" '
        head += 'fixedInternalStepSize="1e-4"/>'
        variables += '<Float64 name="time" valueReference="99" causality="independent"/>'
        structure = outputs + outputs.replace("Output", "InitialUnknown")
    return (
        f'<fmiModelDescription fmiVersion="{fmi}.0" modelName="k" {head}<ModelVariables>{variables}'
        f"</ModelVariables><ModelStructure>{structure}</ModelStructure></fmiModelDescription>"
    )


def with_fmu(scenario, file, **keys):
    controller = {"type": "fmu", "file": file, "sample_time": 1e-4, **keys}
    return scenario.with_values({"controller": controller})


@pytest.fixture(scope="module")
def foreign(basic, tmp_path_factory):
    root, host = tmp_path_factory.mktemp("foreign"), host_platform()
    text = (HERE / "foreign.c").read_text()
    unused = {n for n in (*dir(fmi2.FMU2Slave), *dir(fmi3.FMU3Slave)) if n.startswith("fmi")}
    stubs = [f"API int {name}() {{ return 3; }}\n" for name in unused if f"{name}(" not in text]
    (root / "whole.c").write_text(text + "".join(stubs))
    for fmi, platform in ((2, host.fmi2_name), (3, host.name)):
        compile_library(root / "whole.c", root / f"{fmi}/binaries/{platform}/k{host.suffix}")
        (root / f"{fmi}/modelDescription.xml").write_text(description(fmi))

    def scenario(fmi=2, outputs=LEGS, **keys):
        return with_fmu(basic, root / str(fmi), **{"signals": INPUTS | outputs, **keys})

    return scenario


@pytest.fixture(scope="module", params=[2, pytest.param(3, marks=pytest.mark.slow)])
def ours(basic, tmp_path_factory, request):
    file = tmp_path_factory.mktemp("ours") / "pi.fmu"
    lclsim.export_fmu(basic, "controller", file, fmi=request.param)
    return file


@pytest.mark.parametrize(
    "values",
    [
        {"converter.delay": 0, "converter.pwm_update": "double"},
        {"converter.modulation": "dpwm1", "converter.dead_time": 2e-6, "start": "steady"},
        {"converter.delay": 2, "events": [{"at": 0.05, "set": {"reference.q": 3000}}]},
    ],
)
def test_our_own_needs_no_map_and_gives_the_built_in_waveforms(basic, ours, values):
    scenario = basic.with_values({"duration": 0.1, "output.probes": "all", **values})
    expected, found = lclsim.run(scenario), lclsim.run(with_fmu(scenario, ours))
    assert found.warnings == expected.warnings
    for name in ("i_grid_a", "i_ref_beta", "probe_i_d"):
        np.testing.assert_allclose(found.waveforms[name], expected.waveforms[name], atol=1e-8)


def test_our_own_refuses_another_form_of_reference(basic, ours):
    with pytest.raises(InputError, match="export the FMU again"):
        preflight(with_fmu(basic, ours).with_values({"reference": {"i_d": 5}}))


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize("outputs", [LEGS, {"v_conv_alpha_beta": "u"}])
def test_a_foreign_one_controls_as_the_same_law_in_c(basic, foreign, resonant, fmi, outputs):
    law = basic.with_values({"controller": {"type": "c", "source": resonant, "sample_time": 1e-4}})
    scenario = foreign(fmi, outputs, probes={"first": "first_udc"})
    found = lclsim.run(scenario.with_values({"output.probes": ["steps", "first"]}))
    assert not found.warnings
    assert (found.waveforms["probe_steps"][-1], found.waveforms["probe_first"][0]) == (4001, 700)
    expected = lclsim.run(law).waveforms["i_grid_b"]
    tolerance = 1e-3 if outputs is LEGS else 0.1  # a voltage gets a zero sequence
    np.testing.assert_allclose(found.waveforms["i_grid_b"][-500:], expected[-500:], atol=tolerance)


@pytest.mark.parametrize("fmi", [2, 3])
def test_boolean_gates_are_leg_states(foreign, fmi):
    values = {"duration": 0.002, "converter.delay": 0, "output.probes": ["seen"]}
    scenario = foreign(fmi, {"gates": "on"}, probes={"seen": "on[2]"}).with_values(values)
    waveforms = lclsim.run(scenario).waveforms
    assert not scenario.controller.modulated and set(waveforms["leg_b"]) == {0, 1}
    np.testing.assert_array_equal(waveforms["leg_b"], waveforms["probe_seen"])


@pytest.mark.parametrize("fmi", [2, 3])
def test_its_globals_start_afresh(foreign, fmi):
    with lclsim.Simulation(foreign(fmi)) as first, lclsim.Simulation(foreign(fmi)) as second:
        readings = [(first.step().i_grid, second.step().i_grid) for _ in range(20)]
        first.reset()
        assert readings == [(first.step().i_grid,) * 2 for _ in range(20)]


def test_events_change_tunable_parameters_only(foreign):
    def changing(name, value):
        event = {"at": 0.2, "set": {f"controller.parameters.{name}": -6}}
        return foreign(parameters={name: value}).with_values({"events": [event]})

    assert lclsim.run(changing("gain", 6)).divergence.time > 0.2
    with pytest.raises(InputError, match=r"fail_at.* cannot change during a run"):
        preflight(changing("fail_at", 9))


def test_its_failure_names_the_time(foreign):
    scenario = foreign(parameters={"fail_at": 0.00995})
    with pytest.raises((SetupError, InputError), match=r"k failed at t = 0\.01 s"):
        lclsim.run(scenario)


def retyped(scenario, folder, name, kind):
    """Return the scenario with a copy of its FMU in which a variable is a whole number."""
    file = shutil.copytree(scenario.controller.file, folder / "k") / "modelDescription.xml"
    text = re.sub(f'<Float64 (name="{name}")', rf"<{kind} \1", file.read_text())
    text = re.sub(f'(name="{name}"[^>]*><)Real', rf"\1{kind}", text)
    file.write_text(re.sub(f'(name="{name}"[^>]*"input")', r'\1 variability="discrete"', text))
    return scenario.with_values({"controller.file": file.parent, "duration": 0.05})


@pytest.mark.parametrize(
    ("fmi", "kind", "kilowatts", "held"),
    [
        (3, "Int8", 128, "-128 to 127"),
        (3, "UInt8", -1, "0 to 255"),
        (2, "Integer", 2**31, "-2147483648 to 2147483647"),
    ],
)
def test_an_input_beyond_its_whole_type_stops_the_run(
    foreign, tmp_path, fmi, kind, kilowatts, held
):
    scenario = retyped(foreign(fmi), tmp_path, "P_kW", kind)
    as_real = lclsim.run(foreign(fmi).with_values({"duration": 0.05}))
    assert lclsim.run(scenario).metrics["p_w"] == as_real.metrics["p_w"]
    events = [{"at": 0.01, "set": {"reference.p": 1e3 * kilowatts}}]
    with pytest.raises(SetupError, match=f'0.01 s, "P_kW" of k holds {held}, not {kilowatts};'):
        lclsim.run(scenario.with_values({"events": events}))


def test_a_parameter_or_first_measurement_beyond_its_whole_type_is_refused(foreign, tmp_path):
    scenario = retyped(foreign(3), tmp_path / "gain", "gain", "Int8")
    assert not preflight(scenario.with_values({"controller.parameters": {"gain": 127}}))
    with pytest.raises(InputError, match=r"parameters\.gain.* holds -128 to 127, not 262"):
        preflight(scenario.with_values({"controller.parameters": {"gain": 262}}))
    with pytest.raises(SetupError, match='"udc" of k holds 0 to 255, not 700'):
        lclsim.run(retyped(foreign(3), tmp_path / "udc", "udc", "UInt8"))


@pytest.mark.slow
def test_sweeps_and_tuning_vary_its_parameters(foreign, tmp_path):
    scenario, key = foreign(3), "controller.parameters.gain"
    rows = lclsim.sweep(scenario, {key: [3, 6]}, jobs=1)
    alone = [lclsim.run(scenario.with_values({key: x})).metrics["thd_percent"] for x in (3, 6)]
    assert [row["thd_percent"] for row in rows] == alone and alone[0] != alone[1]
    whole = retyped(scenario, tmp_path, "gain", "Int8").with_values({"duration": 0.4})
    tuning = lclsim.tune(whole, vary={key: [3, 4.5]}, budget=2, jobs=1)
    assert any("1 of 2 settings have no result" in text for text in tuning.warnings)


def test_what_is_not_connected_or_does_not_fit_is_named(foreign):
    signals = {name: link for name, link in (INPUTS | LEGS).items() if name != "p_ref"}
    loose, lost = preflight(foreign(signals=signals))
    assert "nothing drives P_kW" in loose and "reference.p does not reach" in lost
    with pytest.raises(InputError, match="map leg_a"):
        preflight(foreign(outputs={}))
    with pytest.raises(InputError, match='takes steps of "100 us"'):
        preflight(foreign(3, sample_time=5e-5))


@needs_omc
@pytest.mark.slow
def test_a_sampled_model_from_openmodelica_answers_each_sample_once(basic, tmp_path):
    shutil.copy(HERE / "PR.mo", tmp_path)
    export = 'buildModelFMU(PR, version="2.0", fmuType="me_cs", platforms={"static"});'
    omc.run_script(f'loadFile("PR.mo"); {export}', tmp_path)
    signals = {"v_dc": "udc", "p_ref": INPUTS["p_ref"]}
    for phase in "abc":
        signals |= {f"i_grid_{phase}": f"i{phase}", f"v_pcc_{phase}": f"v{phase}"}
        signals[f"leg_{phase}"] = LEGS["legs"] | {"name": f"m{phase}"}
    scenario = with_fmu(basic, tmp_path / "PR.fmu", signals=signals, parameters={"Ts": 1e-4})
    for start in ("synchronised", "steady"):
        result = lclsim.run(scenario.with_values({"start": start, "output.probes": ["count"]}))
        assert result.stable and result.metrics["p_w"] == pytest.approx(8000, rel=1e-3)
        assert set(np.diff(result.waveforms["probe_count"])) == {1}
