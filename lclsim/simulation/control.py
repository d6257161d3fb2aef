"""From the `controller` section to something that the master can run."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import fmu_build
from lclsim.errors import KeyProblem, crashes
from lclsim.scenario import Scenario
from lclsim.scenario.network import series_inductances
from lclsim.scenario.schema.compiled_controller import CSettings, FmuSettings
from lclsim.scenario.schema.own_controller import PlaybackSettings, PythonSettings
from lclsim.scenario.timeline import timeline_of
from lclsim.simulation.forming import forming_warnings
from lclsim.simulation.playback import read_playback
from lclsim.simulation.scale import nominal
from lclsim.simulation.support import support_warnings
from lclsim.simulation.user_code import create_controller
from pycontrollers.controllers import ControllerSettings, Nominal
from pycontrollers.errors import SetupError
from pycontrollers.interface import Controller
from pycontrollers.kernel import Kernel
from pycontrollers.master import Compiled, Playback
from pycontrollers.master.probes import choose_probes, declared_probes

if TYPE_CHECKING:
    from lclsim.simulation.own_c import OwnC
    from lclsim.simulation.own_fmu import OwnFmu

__all__ = ["Control"]


class Control:
    """The controller of one scenario, of whichever kind.

    Attributes
    ----------
    kernel : Kernel or None
        Of a built-in controller or a user's kernel.
    warnings : list of str
    """

    def __init__(self, scenario: Scenario, on_build: Callable[[str], None] | None = None) -> None:
        self._scenario = scenario
        self._nominal = nominal(scenario)
        self._playback: Playback | None = None
        self._compiled: OwnC | OwnFmu | None = None
        self.kernel: Kernel | None = None
        self.warnings: list[str] = []
        self.columns: dict[str, str] = {}
        section = scenario.controller
        if isinstance(section, PlaybackSettings):
            self._playback, self.warnings, self.columns = read_playback(
                section, scenario.duration, scenario.converter
            )
            if any(value for _, value in scenario.reference):
                self.warnings.append("reference does not steer a playback, which follows its file")
        elif isinstance(section, ControllerSettings):
            section.check(self._nominal)
            self.kernel = section.kernel()
            self.warnings = section.warnings(self._nominal, _grid_inductance(scenario))
            if any(now.first.reference.v_dc for now in timeline_of(scenario).segments):
                self.warnings += section.dc_warnings(self._nominal)
            self.warnings += support_warnings(scenario) + forming_warnings(scenario)
        elif isinstance(section, CSettings):
            from lclsim.simulation import own_c

            self._compiled = own_c.OwnC(scenario, section, on_build)
            self.warnings = self._compiled.warnings
        elif isinstance(section, FmuSettings):
            from lclsim.simulation import own_fmu

            self._compiled = own_fmu.OwnFmu(scenario, section)
            self.warnings = self._compiled.warnings
        elif section.source is not None:
            from pycontrollers.user_kernel import compile_kernel

            folder, compiler = fmu_build.cache_folder() / "kernels", fmu_build.find_c_compiler()
            self.kernel = compile_kernel(section.source, folder, compiler.command, on_build)
        if self.kernel is not None or self._playback is not None or self._compiled:
            self._check_probes(None)

    @property
    def asked_probes(self) -> bool | Sequence[str]:
        """The names under ``output.probes``, or True for all."""
        asked = self._scenario.output.probes
        if asked is True or asked == "all":
            return True
        if self._scenario.controller.type == "grid_forming":  # only its angle shows a pole slip
            return [*(asked or ()), "angle"]
        return asked

    def new_controller(self) -> Compiled | Playback | Controller:
        """Return the controller in its initial state."""
        section = self._scenario.controller
        if self.kernel is not None:
            return Compiled(self.kernel, self.settings(self._scenario))
        if self._compiled is not None:
            from fmu_build.user_code.loading import end_crashes_with

            end_crashes_with(crashes.exit_status, crashes.json_descriptor)
            return self._compiled.new_controller()
        if isinstance(section, PythonSettings):
            controller = create_controller(section, self._believed(section))
            self._check_probes(controller)
            return controller
        assert self._playback is not None
        return self._playback

    def close(self) -> None:
        """Free what the latest controller holds."""
        if self._compiled is not None:
            self._compiled.close()

    def settings(self, now: Scenario) -> dict[str, Any]:
        """Return the controller's settings in a scenario to which events have been applied.

        The nominal values stay those of the start: a controller is not told that its plant changed.
        """
        section = now.controller
        if isinstance(section, ControllerSettings):
            kept = section.plant_defaults(self._nominal)
            kept["sample_time"] = self._scenario.controller.sample_time
            if not kept.items() <= vars(section).items():
                section = section.model_copy(update=kept)
            return section.kernel_settings(self._nominal)
        if self._compiled is not None:
            return self._compiled.settings(now)
        if not isinstance(section, PythonSettings):
            return {}
        if self.kernel is None:
            return dict(section.settings)
        from pycontrollers.user_kernel import kernel_settings

        believed = self._believed(section)
        return kernel_settings(self.kernel, believed, section.sample_time, section.settings)

    def _check_probes(self, own: Controller | None) -> None:
        if self.asked_probes:
            try:
                owner = self.kernel or self._compiled
                offered = owner.probes if owner else declared_probes(own)
                choose_probes(offered, self.asked_probes)
            except SetupError as error:
                raise KeyProblem("output.probes", str(error)) from None

    def _believed(self, section: PythonSettings) -> Nominal:
        given = {name: value for name, value in section.model if value is not None}
        return dataclasses.replace(self._nominal, **given)


def _grid_inductance(scenario: Scenario) -> float | None:
    """Return the least inductance of a phase at the start, unless the circuit is the user's."""
    if scenario.plant:
        return None
    return min(series_inductances(scenario))
