"""What an impedance scan found: all that its summary and its page show."""

from dataclasses import dataclass

from lclsim.scenario import Scenario
from lclsim.studies.design.conditions import GridSide
from lclsim.studies.design.limit import Trial
from lclsim.studies.impedance.grids import is_stiff
from lclsim.studies.impedance.nyquist import Nyquist
from lclsim.studies.impedance.response import Curve, Response

__all__ = ["DQ_ELEMENTS", "ImpedanceFindings"]

DQ_ELEMENTS = {"dd": (0, 0), "dq": (0, 1), "qd": (1, 0), "qq": (1, 1)}


@dataclass(repr=False)
class ImpedanceFindings:
    """The fields of `ImpedanceScan`, and what follows from them."""

    scenario: Scenario
    run: Trial | None
    has_steady_state: bool
    warnings: list[str]
    positive: Curve | None = None
    negative: Curve | None = None
    dq: Curve | None = None
    nyquist: Nyquist | None = None
    scanned_on: GridSide | None = None
    amplitude: float | None = None

    def take(self, response: Response, scanned: Scenario, amplitude: float) -> None:
        """Fill in the curves."""
        self.positive, self.negative = response.sequence(1), response.sequence(-1)
        self.dq, self.scanned_on, self.amplitude = response.dq(), GridSide.of(scanned), amplitude

    @property
    def curves(self) -> dict[str, Curve]:
        """Those of `positive`, `negative` and `dq` that have points."""
        named = {"positive": self.positive, "negative": self.negative, "dq": self.dq}
        return {name: curve for name, curve in named.items() if curve and curve.frequency.size}

    @property
    def stable(self) -> bool | None:
        """The prediction for the scenario's grid; None if the scan allows none."""
        if self.dq is None:
            return None
        if not self.has_steady_state:
            return False
        if is_stiff(self.scenario):
            return True
        if self.nyquist is None or self.nyquist.unstable_poles < 0:
            return None
        return self.nyquist.unstable_poles == 0

    @property
    def confirmed(self) -> bool | None:
        """Whether the run on the scenario's grid agrees with the prediction."""
        return None if self.stable is None or self.run is None else self.stable == self.run.stable
