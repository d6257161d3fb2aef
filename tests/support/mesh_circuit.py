"""The plant by mesh analysis in phase quantities, stepped with SciPy's matrix exponential.

It shares nothing with the Modelica library: no space vectors, and no equation per component.
"""

import numpy as np
from scipy.linalg import expm

TURN = np.exp(-2j * np.pi / 3 * np.arange(3))

# Two mesh currents per stage, returning through phase c, give the three line currents.
LINES = np.array([[1.0, 0], [0, 1], [-1, -1]])


def tone(order, magnitude, phase=0.0):
    """Return the phasors of a harmonic in natural sequence, relative to the fundamental."""
    return order, magnitude * np.exp(1j * (phase - order * 2 * np.pi / 3 * np.arange(3)))


class MeshCircuit:
    """A ladder of series branches, with a capacitor or a resistor in star after all but the last.

    `series` has (R, L) per branch, each one value or three. `shunts` has (R, C) per node, with C
    None for a resistor. The last `grid` = (R, L) is the part of the last branch beyond the PCC.
    The state is the mesh currents, the capacitor voltages, and a cosine and sine for each tone.
    """

    def __init__(self, series, shunts, grid, tones=((1, TURN),), dc_voltage=650.0):
        self.series, self.shunts, self.grid, self.dc_voltage = series, shunts, grid, dc_voltage
        self.orders = np.array([order for order, _ in tones], float)
        phasors = 400 * np.sqrt(2 / 3) * np.array([phases for _, phases in tones]).T
        self.source = np.hstack([phasors.real, -phasors.imag])
        self.frequency = 50.0
        self.capacitors = [node for node, (_, c) in enumerate(shunts) if c]
        self.meshes = 2 * len(series)
        waves = np.repeat([1.0, 0.0], len(tones))
        start = self.source @ waves
        charged = np.tile(start - start.mean(), len(self.capacitors))
        self.state = np.concatenate([np.zeros(self.meshes), charged, waves, np.zeros(3)])
        self.waves = slice(-3 - len(waves), -3)

    def _line(self, branch):
        """Return the matrix from the state to a branch's three currents."""
        rows = np.zeros((3, len(self.state)))
        rows[:, 2 * branch : 2 * branch + 2] = LINES
        return rows

    def _capacitor(self, node):
        first = self.meshes + 3 * self.capacitors.index(node)
        return slice(first, first + 3)

    def _matrix(self):
        size = len(self.state)
        identity, matrix = np.eye(size), np.zeros((size, size))
        nodes = [self.dc_voltage * identity[-3:]]
        for node, (resistance, capacitance) in enumerate(self.shunts):
            current = self._line(node) - self._line(node + 1)
            nodes.append(_diagonal(resistance) @ current)
            if capacitance:
                nodes[-1] += identity[self._capacitor(node)]
                matrix[self._capacitor(node)] = current / capacitance
        nodes.append(self.source @ identity[self.waves])
        for branch, (resistance, inductance) in enumerate(self.series):
            resistance, inductance = _diagonal(resistance), _diagonal(inductance)
            if branch == len(self.series) - 1:
                resistance = resistance + _diagonal(self.grid[0])
                inductance = inductance + _diagonal(self.grid[1])
            drive = nodes[branch] - nodes[branch + 1] - resistance @ self._line(branch)
            rates = np.linalg.solve(LINES.T @ inductance @ LINES, LINES.T @ drive)
            matrix[2 * branch : 2 * branch + 2] = rates
        speeds = np.diag(2 * np.pi * self.frequency * self.orders)
        matrix[self.waves, self.waves] = np.kron([[0, -1], [1, 0]], speeds)
        return matrix

    def step(self, duration, legs):
        self.state[-3:] = legs
        self.state = expm(self._matrix() * duration) @ self.state

    def current(self, branch):
        return self._line(branch) @ self.state

    def capacitor_voltage(self, node=0):
        return self.state[self._capacitor(node)]

    def pcc_voltage(self):
        line = self._line(len(self.series) - 1)
        drop = _diagonal(self.grid[0]) @ line + _diagonal(self.grid[1]) @ line @ self._matrix()
        return self.source @ self.state[self.waves] + drop @ self.state


def _diagonal(value):
    return np.diag(np.broadcast_to(np.asarray(value, float), 3))
