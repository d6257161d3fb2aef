"""Limits on input, set well above real use so that a slip is refused instead of run."""

__all__ = [
    "MAX_DURATION",
    "MAX_EVENTS",
    "MAX_EXTENDS_DEPTH",
    "MAX_NESTING",
    "MAX_SAMPLES",
    "MAX_SCENARIO_BYTES",
    "MAX_SWEEP_POINTS",
    "MAX_TABLE_BYTES",
    "MAX_TUNING_BUDGET",
    "MAX_YAML_VALUES",
]

MAX_DURATION = 10_000.0  # seconds
MAX_SAMPLES = 2_000_000_000  # of the controller; also the limit on carrier periods
MAX_EVENTS = 1000
MAX_SWEEP_POINTS = 1_000_000  # combinations times draws
MAX_TUNING_BUDGET = 100_000  # settings tried
MAX_SCENARIO_BYTES = 1_000_000
MAX_NESTING = 32
MAX_YAML_VALUES = 50_000  # keys and values, with aliases expanded
MAX_EXTENDS_DEPTH = 16
MAX_TABLE_BYTES = 1_000_000_000
