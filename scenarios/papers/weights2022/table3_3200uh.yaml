extends: placed_weights.yaml
name: Table 3, grid inductance 3.2 mH
grid: {inductance: 3.2 mH}
published:
  - {claim: THD behind 3.2 mH, metric: thd_percent, value: 4}
  - claim: THD behind 3.2 mH, with the dead time that fits 0.1 mH
    set: {converter.dead_time: 1.5 us}
    metric: thd_percent
    value: 4
  - {claim: The placed weights are stable behind 3.2 mH, stable: true}
  - claim: THD rises with the grid inductance
    metric: thd_percent
    rises_with: {grid.inductance: [0.1 mH, 0.8 mH, 1.6 mH, 2.4 mH, 3.2 mH]}
