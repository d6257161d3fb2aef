name: Case F
description: Finite-set predictive control at 20 us draws 5 kW from a distorted grid.
duration: 0.4 s
converter: {dc_voltage: 650 V}
filter: {L1: 3.4 mH, C: 20 uF, L2: 1.8 mH}
grid:
  voltage: 398 V
  frequency: 50 Hz
  harmonics:
    - {order: 5, magnitude: 4.3 %}
    - {order: 7, magnitude: 4.3 %}
controller: {type: multivariable_fcs, sample_time: 20 us, grid_current_gain: 4}
reference: {p: -5 kW, q: 0 var}
expect:
  p_w: {value: -5 kW, tolerance: 3 %}
