extends: pr.yaml
name: PR with active damping, grid-side inductance from 0.1 mH to 0.5 mH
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
  - claim: Damped PR is heavily distorted by the change
    metric: thd_percent
    above: 5
    note: That happens only with too little damping, and the paper does not give its gain.
