name: Weights from pole placement, at rated power
description: >-
  Poles at 1485 Hz with a damping ratio of 1, on a stiff grid. The paper's "AFE mode" is read as
  drawing power from the grid.
duration: 0.3 s
converter: {dc_voltage: 410 V, rated_power: 4980 VA}
filter: {L1: 3.5 mH, C: 10 uF, L2: 2.3 mH}
grid: {voltage: 250 V, frequency: 60 Hz}
controller:
  type: indirect_mpc
  sample_time: 100 us
  bandwidth: 1485 Hz
  damping: 1
  observer_bandwidth: 2970 Hz
reference: {p: -4980 W, q: 0 var}
expect:
  stable: true
  thd_percent: {max: 1}
  p_w: {value: -4980 W, tolerance: 2 %}
published:
  - {claim: Converter-current weight, metric: design.weights.0, value: 0.13438, tolerance: 1e-5}
  - {claim: Capacitor-voltage weight, metric: design.weights.1, value: 0.00420, tolerance: 1e-5}
