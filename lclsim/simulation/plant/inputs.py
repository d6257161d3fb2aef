"""Inputs of a plant that follow a table."""

from dataclasses import dataclass

from lclsim.analysis.waveforms import Array

__all__ = ["SLOPE_INPUTS", "InputTable"]

SLOPE_INPUTS = ("recorded_slope[1]", "recorded_slope[2]", "recorded_slope[3]")


@dataclass(frozen=True)
class InputTable:
    """Values for the inputs `names`; each row holds from its time to the next."""

    times: Array
    names: tuple[str, ...]
    rows: Array
