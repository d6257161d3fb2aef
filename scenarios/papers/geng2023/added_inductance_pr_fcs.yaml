extends: pr_fcs.yaml
name: Finite-set law, grid inductance from 0.1 mH to 0.5 mH
description: The other reading of the paper's test, with the inductance added to the filter's.
duration: 0.45 s
grid: {inductance: 0.1 mH}
events:
  - {at: 0.2 s, set: {grid.inductance: 0.5 mH}}
expect:
  thd_percent: {min: 1.1, max: 2}
published:
  - {claim: The finite-set law withstands the added inductance, metric: thd_percent, below: 5}
