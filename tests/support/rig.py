"""Builds the FMU of rig.c, which stands for a plant from another vendor's tool."""

import re
from pathlib import Path

from fmu_build.builtin import fmi_headers
from fmu_build.layout import binary_path
from fmu_build.toolchain import compile_library, host_platform

_PARAMETERS = {"rail": (9, 100, "tunable"), "choke": (10, 1, "fixed"), "step": (11, 0, "fixed")}
_FMI2 = """<fmiModelDescription fmiVersion="2.0" modelName="Rig" guid="1" generationTool="Other">
<CoSimulation modelIdentifier="Rig" canHandleVariableCommunicationStepSize="true"/>
<UnitDefinitions><Unit name="kA"/></UnitDefinitions><DefaultExperiment/>
<ModelVariables>{}<ScalarVariable name="cells" valueReference="20" causality="parameter"
variability="fixed"><Integer start="1"/></ScalarVariable></ModelVariables>
<ModelStructure><Outputs>{}</Outputs></ModelStructure></fmiModelDescription>"""
_FMI3 = """<fmiModelDescription fmiVersion="3.0" modelName="Rig" instantiationToken="1">
<CoSimulation modelIdentifier="Rig" canHandleVariableCommunicationStepSize="true"/>
<UnitDefinitions><Unit name="kA"/></UnitDefinitions><DefaultExperiment/><ModelVariables>
<Float32 name="gate" valueReference="0" causality="input" start="0"><Dimension start="3"/></Float32>
<Float64 name="i" valueReference="3" causality="output" unit="kA"><Dimension start="3"/></Float64>
<Float64 name="u" valueReference="6" causality="output"><Dimension start="3"/></Float64>
<Float64 name="time" valueReference="19" causality="independent"/>
<UInt8 name="cells" valueReference="20" causality="parameter" variability="fixed" start="1"/>
{}</ModelVariables><ModelStructure><Output valueReference="3"/><Output valueReference="6"/>
</ModelStructure></fmiModelDescription>"""


def _description(fmi):
    parameters = [
        (f'name="{name}" valueReference="{n}" causality="parameter" variability="{kind}"', start)
        for name, (n, start, kind) in _PARAMETERS.items()
    ]
    if fmi == 3:
        return _FMI3.format("".join(f'<Float64 {who} start="{x}"/>' for who, x in parameters))
    arrays = [("gate", "input", 'start="0"'), ("i", "output", 'unit="kA"'), ("u", "output", "")]
    scalars = [
        (f'name="{name}[{k + 1}]" valueReference="{3 * n + k}" causality="{causality}"', real)
        for n, (name, causality, real) in enumerate(arrays)
        for k in range(3)
    ] + [(who, f'start="{start}"') for who, start in parameters]
    return _FMI2.format(
        "".join(f"<ScalarVariable {who}><Real {real}/></ScalarVariable>" for who, real in scalars),
        "".join(f'<Unknown index="{index}"/>' for index in range(4, 10)),
    )


def build_rig(folder, fmi):
    """Write the unpacked FMU. The functions that rig.c lacks do nothing."""
    rig = Path(__file__).with_name("rig.c")
    header = (fmi_headers() / f"fmi{fmi}Functions.h").read_text()
    names = set(re.findall(rf"#define (fmi{fmi}[A-Z]\w+) +fmi{fmi}FullName", header))
    lacking = names - set(re.findall(r"fmi\w+", rig.read_text()))
    source = folder / "all.c"
    stubs = "".join(f"int {name}(void) {{ return 0; }}\n" for name in lacking)
    source.write_text(f"{rig.read_text()}\n{stubs}")
    binary = binary_path(folder, "Rig", fmi, host_platform())
    compile_library(source, binary, [f"-DFMI_VERSION={fmi}", "-fvisibility=default"])
    (folder / "modelDescription.xml").write_text(_description(fmi))
    return folder
