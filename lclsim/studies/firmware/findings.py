"""What an export gave: the library, its proof and its costs."""

from dataclasses import dataclass

from fmu_build.firmware.program import Library
from lclsim.scenario import Scenario
from lclsim.studies.firmware.cost import Cost
from lclsim.studies.firmware.proof import Proof

__all__ = ["FirmwareFindings"]


@dataclass(frozen=True, repr=False, eq=False)
class FirmwareFindings:
    """A controller as C.

    Attributes
    ----------
    examples : dict of str
        The texts of the sub-folder, by file name.
    costs : tuple of Cost
        One for each target.
    """

    scenario: Scenario
    library: Library
    examples: dict[str, str]
    proof: Proof
    costs: tuple[Cost, ...]
    warnings: tuple[str, ...]

    @property
    def proven(self) -> bool:
        """Whether the C controls the loop as the kernel does."""
        return not self.proof.faults
