extends: pr_mpc.yaml
name: Continuous predictive law, grid inductance from 0.1 mH to 0.5 mH
description: The other reading of the paper's test, with the inductance added to the filter's.
duration: 0.6 s
grid: {inductance: 0.1 mH}
events:
  - {at: 0.2 s, set: {grid.inductance: 0.5 mH}}
expect:
  thd_percent: {max: 0.05}
published:
  - claim: The continuous predictive law withstands the added inductance
    metric: thd_percent
    below: 5
    note: With the repaired law, since the printed one diverges.
