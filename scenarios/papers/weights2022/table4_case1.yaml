extends: placed_weights.yaml
name: Table 4, case 1, 1 mH estimated as 1 mH
grid: {inductance: 1 mH}
controller: {grid_inductance: 1 mH}
expect:
  p_w: {value: -4980 W, tolerance: 5 %}
published:
  - {claim: THD behind 1 mH estimated as 1 mH, metric: thd_percent, value: 1.31}
  - {claim: Converter-current weight, metric: design.weights.0, value: 0.04138, tolerance: 1e-5}
  - {claim: Capacitor-voltage weight, metric: design.weights.1, value: 0.00129, tolerance: 1e-5}
  - claim: The estimate lowers the THD
    metric: thd_percent
    below: {scenario: table4_case4.yaml}
  - claim: The estimate lowers the THD, with a dead time
    set: {converter.dead_time: 1.5 us}
    metric: thd_percent
    below: {set: {controller.grid_inductance: 0 mH}}
    fitted: a dead time of 1.5 us
