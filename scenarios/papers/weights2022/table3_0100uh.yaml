extends: placed_weights.yaml
name: Table 3, grid inductance 0.1 mH
grid: {inductance: 0.1 mH}
published:
  - {claim: THD behind 0.1 mH, metric: thd_percent, value: 1.57}
  - claim: THD behind 0.1 mH, with a dead time
    set: {converter.dead_time: 1.5 us}
    metric: thd_percent
    value: 1.57
    fitted: a dead time of 1.5 us, which the paper does not mention
