extends: placed_weights.yaml
name: Table 3, grid inductance 0.8 mH
grid: {inductance: 0.8 mH}
published:
  - {claim: THD behind 0.8 mH, metric: thd_percent, value: 1.64}
