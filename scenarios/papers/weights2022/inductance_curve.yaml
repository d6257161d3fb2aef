extends: placed_weights.yaml
name: THD against the grid inductance
description: >-
  The inductances of the paper's Table 3 and on to the stability limit, as a sweep: with
  ideal switches, and with the dead time that was fitted to the table's first entry.
grid: {inductance: 0.1 mH}
sweep:
  vary:
    grid.inductance: [0.1 mH, 0.8 mH, 1.6 mH, 2.4 mH, 3.2 mH, 4 mH, 4.5 mH, 5 mH]
    converter.dead_time: [0, 1.5 us]
  metrics: [thd_percent, oscillation_percent]
expect:
  thd_percent: {max: 4}
  p_w: {value: -4980 W, tolerance: 10 %}
