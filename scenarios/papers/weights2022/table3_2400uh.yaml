extends: placed_weights.yaml
name: Table 3, grid inductance 2.4 mH
grid: {inductance: 2.4 mH}
published:
  - {claim: THD behind 2.4 mH, metric: thd_percent, value: 1.93}
