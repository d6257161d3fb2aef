format: 1
name: Case P
description: PI current control with 10 kHz PWM exports 3 kW.
duration: 20 ms
start: synchronised
converter: {dc_voltage: 410 V, bridge: averaged, dead_time: 0 s, delay: 1}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, Rc: 0 ohm, L2: 2.3 mH, R2: 0.1 ohm}
grid:
  voltage: 250 V
  frequency: 60 Hz
  inductance: 0 H
  resistance: 0 ohm
  phase: 0 deg
  phase_scale: [100 %, 100 %, 100 %]
  negative_sequence: {magnitude: 0 %, phase: 0 deg}
  sag: {type: A, residual: 100 %, phase_jump: 0 deg}
loader: fmpy
sensors: {seed: 0}
controller:
  type: pi
  sample_time: 200 us
  model: {}
  pll: dsogi
  pll_bandwidth: 10 Hz
  pll_damping: 0.707
  dc_bandwidth: 6 Hz
  soft_start: 0 s
  voltage_feedforward: true
  measured_share: 75 %
  controlled_current: grid
  decoupling: true
reference: {p: 3 kW, q: 0 var}
events:
- at: 10 ms
  set: {grid.inductance: 1 mH}
  ramp: 0 s
output: {}
analysis:
  harmonics: [5, 7, 11, 13]
  response: {band: 5 %, duration: 0.2 s}
  ieee519: {edition: 2014}
  ieee1547: {}
impedance: {points: 24, lowest: 1 Hz, settling_time: 0.4 s}
