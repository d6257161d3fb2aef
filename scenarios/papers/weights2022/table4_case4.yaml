extends: placed_weights.yaml
name: Table 4, case 4, 1 mH not estimated
grid: {inductance: 1 mH}
controller: {grid_inductance: 0 mH}
expect:
  p_w: {value: -4980 W, tolerance: 2 %}
published:
  - {claim: THD behind 1 mH not estimated, metric: thd_percent, value: 1.68}
