"""The names by which the master knows a plant's signals."""

__all__ = ["BREAKER", "DEFAULT_SIGNALS", "LEGS", "OUTPUTS"]

_THREE_PHASE = ("i_grid", "i_conv", "v_cap", "v_pcc")

# In the order of sensors.pxd.
OUTPUTS = (*(f"{quantity}_{phase}" for quantity in _THREE_PHASE for phase in "abc"), "v_dc")
LEGS = ("leg_a", "leg_b", "leg_c")
BREAKER = "breaker_closed"

_IN_MODELICA = (f"{name}[{index}]" for name in ("legs", *_THREE_PHASE) for index in (1, 2, 3))
DEFAULT_SIGNALS = dict(zip((*LEGS, *OUTPUTS), (*_IN_MODELICA, "v_dc"), strict=True))
