extends: basic.yaml
name: Weak grid
description: The grid's strength is given as a short-circuit ratio, which an event halves.
duration: 0.6 s
grid: {short_circuit_ratio: 10, x_over_r: 5}
events:
  - {at: 0.2 s, set: {grid.short_circuit_ratio: 5}}
expect:
  # The 3.2 ohm carry 8 kW at unity power factor: |v - Z i| is the source's 326.6 V.
  pcc_voltage_v: {value: 332.8 V, tolerance: 0.5 %}
