"""A user's C as the controller of a scenario."""

import math
from collections.abc import Callable

from fmu_build.user_code.compiling import compile_c
from fmu_build.user_code.sources import CSources
from lclsim.errors import KeyProblem
from lclsim.errors.suggestions import did_you_mean
from lclsim.scenario import Scenario
from lclsim.scenario.schema.compiled_controller import CSettings
from pycontrollers.master import Compiled
from pycontrollers.units import format_period

__all__ = ["OwnC", "c_sources"]

_SAME_PERIOD = 1e-6  # allows for a literal in single precision


def c_sources(section: CSettings) -> CSources:
    """Return the files and macros that a section names."""
    return CSources(
        section.source, section.include, {k: str(x) for k, x in section.defines.items()}
    )


class OwnC:
    """The C of a scenario, compiled and fitted to it. Only `new_controller` runs any of it."""

    def __init__(
        self, scenario: Scenario, section: CSettings, on_build: Callable[[str], None] | None
    ) -> None:
        sources = c_sources(section)
        if not sources.units:
            raise KeyProblem(
                "controller.source",
                f"there is no .c file in {section.source[0]}; sub-folders are not searched, so "
                "list them",
            )
        self._scenario, self._header = scenario, sources.header or "controller.h"
        self._library = compile_c(sources, on_build)
        self.probes = self._library.probes
        self.warnings: list[str] = []
        self._check_timing(section)
        self.settings(scenario)

    def settings(self, now: Scenario) -> dict[str, float]:
        """Return a value for each setting, with NaN for the header's default."""
        assert isinstance(now.controller, CSettings)
        given, names = now.controller.settings, self._library.setting_names
        for name in given:
            if name not in names:
                listed = f"it has {', '.join(names)}" if names else "it has no CONTROLLER_SETTINGS"
                raise KeyProblem(
                    f"controller.settings.{name}",
                    f"is not a setting of {self._header}; {did_you_mean(name, names) or listed}",
                )
        return {name: given.get(name, math.nan) for name in names}

    def new_controller(self) -> Compiled:
        """Return the controller, with its globals as at power-up."""
        return Compiled(self._library.load(), self.settings(self._scenario))

    def close(self) -> None:
        """Do nothing: a run's copy of the library goes with the run."""

    def _check_timing(self, section: CSettings) -> None:
        library, delay = self._library, self._scenario.converter.delay
        period = library.sample_time
        if period is not None and not math.isclose(
            period, section.sample_time, rel_tol=_SAME_PERIOD
        ):
            raise KeyProblem(
                "controller.sample_time",
                f"is {format_period(section.sample_time)}, but CONTROLLER_SAMPLE_TIME in "
                f'{self._header} is "{format_period(period)}"; use that, or design the code for '
                "this sample time",
            )
        if library.modulated not in (None, section.modulated):
            raise KeyProblem(
                "controller.modulated",
                f"contradicts CONTROLLER_MODULATED in {self._header}; "
                f"write {str(library.modulated).lower()}",
            )
        if library.delay not in (None, delay):
            self.warnings.append(
                f"converter.delay is {delay}, but CONTROLLER_DELAY in {self._header} says that "
                f"the code is designed for {library.delay:g}"
            )
