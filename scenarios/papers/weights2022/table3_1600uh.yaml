extends: placed_weights.yaml
name: Table 3, grid inductance 1.6 mH
grid: {inductance: 1.6 mH}
published:
  - {claim: THD behind 1.6 mH, metric: thd_percent, value: 1.73}
