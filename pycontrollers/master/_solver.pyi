from collections.abc import Callable, Sequence

class Solver:
    def __init__(
        self,
        component: int,
        address: Callable[[str], int],
        scales: Sequence[float],
        indicators: int,
        discrete_inputs: bool,
        needs_completed_step: bool,
        lazy_indicators: bool,
    ) -> None: ...
    def port(self) -> tuple[int, int, int, int]: ...
    def leave_event_mode(self) -> bool: ...
    def leave_restart(self) -> bool: ...
    @property
    def failure(self) -> str: ...
