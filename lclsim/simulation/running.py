"""Running a scenario from start to end."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from lclsim.files.atomic import check_writable_folder
from lclsim.results.result import Result, evaluate
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.simulation.preparation import PreparedScenario

__all__ = ["run"]


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    also: Iterable[str] = (),
    compiler: str = "auto",
    progress: Callable[[float, float], None] | None = None,
    on_build: Callable[[str], None] | None = None,
) -> Result:
    """Run a scenario and measure the outcome.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file.
    out
        A folder for the waveforms, the metrics, the resolved scenario and the report.
    also
        Further formats to write there, as for ``lclsim run --also``.
    compiler : {"auto", "builtin", "openmodelica"}
        What compiles the plant.
    progress
        Called with the simulated time and the duration, about twenty times a second.
    on_build
        Called with a sentence for each stage, if something has to be compiled.

    Returns
    -------
    Result
        Also of a run that diverged, with its waveforms up to that time.
    """
    loaded = scenario_of(scenario)
    if also:
        from lclsim.results.folder import check_formats

        also = check_formats(also)
    if out is not None:
        check_writable_folder(Path(out))
    with (
        loaded.locating_problems(),
        PreparedScenario(loaded, compiler, on_build, for_files=out is not None) as prepared,
    ):
        master = prepared.start()
        master.run(progress=(lambda t: progress(t, loaded.duration)) if progress else None)
        result = evaluate(loaded, prepared.recording(master))
    if out is not None:
        result.save(Path(out), also)
    return result
