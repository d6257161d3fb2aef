extends: placed_weights.yaml
name: Table 4, case 3, 1.5 mH estimated as 1 mH
grid: {inductance: 1.5 mH}
controller: {grid_inductance: 1 mH}
expect:
  p_w: {value: -4980 W, tolerance: 5 %}
published:
  - {claim: THD behind 1.5 mH estimated as 1 mH, metric: thd_percent, value: 1.37}
  - claim: An estimate that is too low still lowers the THD
    metric: thd_percent
    below: {scenario: table4_case4.yaml}
    note: The advantage of all three estimates appears only with a dead time.
