extends: pr_mpc.yaml
name: Continuous predictive law, grid-side inductance from 0.1 mH to 0.5 mH
description: The paper's test, read as the whole inductance between capacitor and grid.
duration: 0.45 s
filter: {L2: 0.1 mH}
events:
  - {at: 0.2 s, set: {filter.L2: 0.5 mH}}
analysis:
  windows:
    before: {start: 0.1 s, end: 0.2 s}
expect:
  before.thd_percent: {max: 0.2}
published:
  - claim: The continuous law keeps a good current at 0.1 mH
    metric: before.thd_percent
    below: 5
    note: With the repaired law, since the printed one diverges.
  - claim: The continuous law keeps a good current at 0.5 mH
    metric: thd_percent
    below: 5
    note: With the repaired law, since the printed one diverges.
