name: Grid-forming through a sag
description: >-
  A virtual machine exports 8 kW into a weak grid, whose voltage halves for 0.3 s. It limits its
  current, keeps in step and returns to its power.
duration: 2 s
start: steady
converter: {dc_voltage: 700 V, rated_power: 10 kVA}
filter: {L1: 3.4 mH, R1: 0.1 ohm, C: 10 uF, L2: 2 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, short_circuit_ratio: 3, x_over_r: 6}
controller: {type: grid_forming, law: vsm}
reference: {p: 8 kW}
events:
  - {at: 0.2 s, set: {grid.sag.residual: 50 %}}
  - {at: 0.5 s, set: {grid.sag.residual: 100 %}}
expect:
  pole_slips: {max: 0}
  p_w: {value: 8 kW, tolerance: 1 %}
