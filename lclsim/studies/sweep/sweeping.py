"""Running a sweep from its first missing point to its report."""

import os
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from lclsim.errors import InputError
from lclsim.execution.inputs import InputFiles
from lclsim.execution.jobs import Job, Outcome
from lclsim.execution.journal import Journal
from lclsim.execution.pool import Pool
from lclsim.files.atomic import LockedFileError, replacing_files
from lclsim.scenario import Scenario
from lclsim.scenario.loading import scenario_of
from lclsim.studies.frame.progress import Progress
from lclsim.studies.sweep.folder import REPORT, RESULTS, Identity, opened_folder
from lclsim.studies.sweep.plan import Plan
from lclsim.studies.sweep.table import SweepResult

if TYPE_CHECKING:
    from lclsim.execution.cluster import Cluster
    from lclsim.studies.sweep.overview import Overview

__all__ = ["Execution", "run_sweep", "sweep"]

_MOST_ROWS_SAVED_IN_HASTE = 2000
# Only the user's class or model knows which keys there are below these.
_OWN_KEYS = ("controller.settings.", "plant.parameters.")
_OWN_CODE = ("controller.class", "controller.source", "plant.model", "plant.files", "plant.fmu")


class Execution(NamedTuple):
    """Where and how the points run, as for `sweep`."""

    jobs: int | None
    scheduler: str | None
    compiler: str
    on_build: Callable[[str], None] | None

    def runner(self, files: InputFiles, time_limit: float | None) -> "Pool | Cluster":
        if self.scheduler is None:
            return Pool(self.jobs, self.compiler, self.on_build, time_limit)
        from lclsim.execution.cluster import Cluster

        return Cluster(self.scheduler, files, self.jobs, self.compiler, self.on_build, time_limit)


def sweep(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    time_limit: float | str | None = None,
    compiler: str = "auto",
    progress: Progress | None = None,
    on_build: Callable[[str], None] | None = None,
) -> SweepResult:
    """Run a scenario at every point of its `sweep` section.

    Parameters
    ----------
    scenario
        A scenario, or the path of its file.
    vary
        Lists or ranges by dotted key, in place of the section's own `vary`.
    out
        A folder for ``results.csv`` and ``report.html``. An unfinished sweep there is continued.
    jobs
        The most points to run at once; by default one for each core, or each of Dask's threads.
    scheduler
        The address of a Dask scheduler, whose workers then run the points.
    overwrite
        Whether to discard the results that `out` already holds.
    time_limit
        In place of the section's own: the wall time after which a point is stopped.
    compiler, on_build
        As for `lclsim.run`.
    progress
        Called with the number of finished points and of all points.

    Raises
    ------
    InputError
        If the sweep as a whole cannot run. A point that cannot is a row with its cause.
    """
    loaded = scenario_of(scenario)
    given = {"sweep.vary": vary, "sweep.time_limit": time_limit}
    changes = {key: value for key, value in given.items() if value is not None}
    plan = Plan(loaded.with_values(changes) if changes else loaded)
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs: {jobs} processes can run nothing; give 1 or more")
    execution = Execution(jobs, scheduler, compiler, on_build)
    if out is not None:
        result = run_sweep(plan, Path(out), execution, overwrite, progress)[0]
        if result.locked:
            warnings.warn(str(result.locked), stacklevel=2)
        return result
    with ExitStack() as removal:
        scratch = Path(removal.enter_context(tempfile.TemporaryDirectory(prefix="lclsim-")))
        identity = Identity(plan, compiler)
        with opened_folder(scratch, len(plan), identity, overwrite) as journal:
            result = SweepResult(plan, journal)
            _run_missing(plan, identity, journal, execution, progress)
        # The rows are read from there for as long as the result is in use.
        weakref.finalize(result, removal.pop_all().close)
    return result


def run_sweep(
    plan: Plan,
    folder: Path,
    execution: Execution,
    overwrite: bool = False,
    progress: Progress | None = None,
    chart_formats: Iterable[str] = (),
) -> tuple[SweepResult, "Overview"]:
    """Run the points that a folder lacks, and write its table and its report."""
    identity = Identity(plan, execution.compiler)
    with opened_folder(folder, len(plan), identity, overwrite) as journal:
        result = SweepResult(plan, journal)
        with _saving(result, journal, folder / RESULTS) as save_if_due:
            _run_missing(plan, identity, journal, execution, progress, save_if_due)

        from lclsim.studies.sweep.overview import Overview
        from lclsim.studies.sweep.page import sweep_page

        overview = Overview(plan, result)
        page = sweep_page(overview)
        with replacing_files(folder) as staging:
            page.write(staging / REPORT)
            page.save_charts(staging, chart_formats)
    return result, overview


def _run_missing(
    plan: Plan,
    identity: Identity,
    journal: Journal,
    execution: Execution,
    progress: Progress | None,
    after_each: Callable[[], None] = lambda: None,
) -> None:
    if len(journal) == len(plan):
        return
    # Taken before a point runs, so that its row stands for its files as they were then.
    running: dict[int, str] = {}

    def missing() -> Iterator[tuple[int, Job]]:
        for point in range(len(plan)):
            if not journal.has(point):
                running[point] = identity.of(point)
                yield point, plan.job(point)

    with closing(execution.runner(identity.files, plan.settings.time_limit)) as runner:
        for point, outcome in runner.run(missing()):
            _check_worth_going_on(plan, journal, point, outcome)
            identity.files.check_unchanged()
            journal.add(point, running.pop(point), outcome)
            after_each()
            if progress:
                progress(len(journal), len(plan))


@contextmanager
def _saving(result: SweepResult, journal: Journal, path: Path) -> Iterator[Callable[[], None]]:
    """Keep results.csv up to date, spending at most a hundredth of the time on it."""
    due = monotonic()

    def save() -> None:
        nonlocal due
        start = monotonic()
        journal.sync()
        earlier, result.locked = result.locked, None
        try:
            result.to_csv(path)
        except LockedFileError as locked:
            result.locked = locked
        if earlier and not result.locked:
            with suppress(OSError):
                earlier.beside.unlink()
        due = start + max(1.0, 100 * (monotonic() - start))

    def save_if_due() -> None:
        if monotonic() >= due:
            save()

    try:
        yield save_if_due
    except BaseException:
        # The journal has every row in any case, and Ctrl-C must not wait for a long table.
        if 0 < len(journal) <= _MOST_ROWS_SAVED_IN_HASTE:
            with suppress(InputError, OSError):
                save()
        raise
    save()


def _check_worth_going_on(plan: Plan, journal: Journal, point: int, outcome: Outcome) -> None:
    """Raise InputError for a fault that only a run reveals, but that every point would have."""
    keys = plan.units
    if outcome.has_result or journal.counts["ok"] or journal.counts["diverged"]:
        return
    if any(key.startswith(_OWN_CODE) or key in ("controller", "plant") for key in keys):
        return
    if outcome.status == "unbuilt" and not any(key.startswith("plant.structure") for key in keys):
        raise InputError(outcome.cause)
    if any(key.startswith(_OWN_KEYS) and outcome.cause.startswith(f"{key}: ") for key in keys):
        try:
            plan.job(point).resolved()
        except InputError:  # the value is at fault, not the key
            return
        raise InputError(outcome.cause)
