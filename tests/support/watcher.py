"""A user's class that shows the optional signals through its probes."""

WATCHER = """\
from pycontrollers.interface import Command


class Watcher:
    probes = dict(upper="V", lower="V", load="V", running="", voltage="V", tiny="<µH>,")

    def __init__(self, block_at):
        self.block_at = block_at

    def step(self, measured, wanted):
        self.upper, self.lower = measured.v_dc_upper, measured.v_dc_lower
        self.load, self.running = measured.v_load.real, measured.enabled
        self.voltage, self.tiny = wanted.v, 1e-9 * measured.t
        return Command((0.5, 0.5, 0.5), enable=measured.t < self.block_at - 1e-9)
"""


def watcher(folder, block_at=1.0):
    """The controller section for the class, whose file is written to `folder`."""
    (folder / "own.py").write_text(WATCHER, encoding="utf-8")
    return {
        "type": "python",
        "class": f"{folder / 'own.py'}:Watcher",
        "sample_time": 1e-4,
        "settings": {"block_at": block_at},
    }
