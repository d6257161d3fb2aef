"""The warning of a law whose damping needs a number of samples in each period of the resonance."""

from pycontrollers.controllers._advice import rounded


def too_few_samples(resonance: float, sample_time: float, fewest: int) -> list[str]:
    """Warn if a period of the resonance, given in Hz, gets fewer samples than `fewest`."""
    if fewest * resonance * sample_time <= 1:
        return []
    return [
        f"controller.sample_time: this law needs {fewest} samples in a period of the resonance "
        f"near {rounded(resonance, 'Hz')}; expect distortion, an error in power or an "
        f"oscillation, or sample faster than every {rounded(1 / (fewest * resonance), 's')}"
    ]
