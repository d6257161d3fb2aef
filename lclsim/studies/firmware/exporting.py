"""Exporting a controller, proving the export and counting what it costs."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from fmu_build.firmware.cross import target_named
from fmu_build.firmware.examples import example_files
from fmu_build.firmware.in_loop import InLoop
from fmu_build.firmware.program import Precision
from lclsim.export.firmware import firmware_library, with_fixed_settings
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.simulation.control import Control
from lclsim.studies.firmware.cost import cost_on
from lclsim.studies.firmware.drift import drift_warnings
from lclsim.studies.firmware.proof import SCATTER_RUNS, prove
from lclsim.studies.firmware.result import Firmware, check_folder
from lclsim.studies.frame.progress import Progress, run_counter
from lclsim.studies.frame.result import Output

__all__ = ["export_firmware"]


def export_firmware(
    scenario: Scenario | str | os.PathLike[str],
    *,
    precision: Precision = "single",
    targets: Iterable[str] = (),
    out: str | os.PathLike[str] | None = None,
    also: Iterable[str] = (),
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> Firmware:
    """Translate a scenario's controller to C99, and run that C in the scenario's loop.

    Parameters
    ----------
    scenario
        A scenario with a built-in controller or a kernel, or the path of its file.
    precision : {"single", "double"}
    targets
        Processors to emulate: ``"cortex-m4"`` and ``"cortex-m7"``. They need the extra `firmware`.
    out
        A folder for the library, its examples and the report.
    also, compiler, on_build
        As for `lclsim.run`.
    progress
        Called with the runs done, and their number.
    """
    names = [targets] if isinstance(targets, str) else targets
    processors = [target_named(name) for name in dict.fromkeys(names)]
    output, loaded = Output(out, also), scenario_of(scenario)
    if out is not None:
        check_folder(Path(out))
    runs = 2 + SCATTER_RUNS * (not loaded.controller.modulated) + len(processors)
    on_run = run_counter(progress, runs)
    with loaded.locating_problems():
        library, kernel = firmware_library(loaded, precision, on_build)
        fixed, dropped = with_fixed_settings(loaded)
        in_loop = InLoop(library, kernel)
        proof = prove(fixed, in_loop.kernel, compiler, on_run, on_build)
    samples, costs = in_loop.samples(), []
    for target in processors:
        if on_build:
            on_build(f"Compiling for the {target.name}")
        costs.append(cost_on(target, library, samples))
        on_run()
    remedy = "; try --precision double" if precision == "single" and proof.kernel.stable else ""
    warnings = [f"not proven: {fault}{remedy}" for fault in proof.faults]
    if dropped:
        warnings.append(
            f"events: the library's settings are fixed, so both runs leave out the changes of "
            f"{', '.join(sorted(dropped))}; export once for each set of values"
        )
    warnings += drift_warnings(library, kernel, Control(loaded).settings(loaded), samples)
    warnings += [warning for cost in costs for warning in cost.warnings]
    warnings += [w for w in proof.kernel.warnings if w not in fixed.warnings()]
    examples = example_files(library, samples)
    return output.deliver(Firmware(loaded, library, examples, proof, (*costs,), (*warnings,)))
