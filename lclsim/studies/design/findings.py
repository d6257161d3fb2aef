"""What a design review found: all that its summary and its page show."""

from dataclasses import dataclass, field

from lclsim.scenario import Scenario
from lclsim.studies.design import hardware
from lclsim.studies.design.gains import Weights
from lclsim.studies.design.limit import Limit, Trial
from lclsim.studies.design.loop import LinearLoop, Margins
from lclsim.studies.design.prediction import PredictionError

__all__ = ["DesignFindings"]


@dataclass(repr=False)
class DesignFindings:
    """The fields of `DesignReview`, and what follows from them."""

    scenario: Scenario
    resonance: hardware.Resonance | None
    dc_voltage: hardware.DcVoltage
    gains: dict[str, float]
    weights: Weights | None
    observer_poles: list[complex] | None
    prediction_error: PredictionError | None
    warnings: list[str]
    loop: LinearLoop | None = None
    margins: Margins | None = None
    run: Trial | None = None
    limit: Limit | None = None
    omitted: dict[str, str] = field(default_factory=dict)

    @property
    def stable(self) -> bool | None:
        """Whether both the run and the poles, if there are any, find the scenario's grid stable."""
        if self.run is None:
            return None
        return self.run.stable and (self.loop is None or self.loop.stable)
