extends: placed_weights.yaml
name: Table 4, case 2, 0.5 mH estimated as 1 mH
grid: {inductance: 0.5 mH}
controller: {grid_inductance: 1 mH}
expect:
  p_w: {value: -4980 W, tolerance: 5 %}
published:
  - {claim: THD behind 0.5 mH estimated as 1 mH, metric: thd_percent, value: 1.32}
