from collections.abc import Mapping, Sequence

class Adapter:
    def __init__(
        self,
        channels: Sequence[Mapping[str, float]],
        references: Sequence[int],
        output_count: int,
        needs_step: bool,
        fixed_step: float,
        start_time: float,
    ) -> None: ...
    def port(
        self, instance: int, set_inner: int, step_inner: int, get_inner: int
    ) -> tuple[int, int, int, int]: ...
    def prepare_set(self) -> bool: ...
    @property
    def missed_step(self) -> bool: ...
