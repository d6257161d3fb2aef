extends: pr_fcs_weights.yaml
name: Finite-set law, grid-side inductance from 0.1 mH to 0.5 mH
description: With a proportional gain of 6 ohm, since the paper's 10 ohm oscillates here.
duration: 0.45 s
filter: {L2: 0.1 mH}
events:
  - {at: 0.2 s, set: {filter.L2: 0.5 mH}}
analysis:
  windows:
    before: {start: 0.1 s, end: 0.2 s}
expect:
  before.thd_percent: {min: 10, max: 20}
  thd_percent: {min: 3.2, max: 5}
  capacitor_voltage_thd_percent: null
published:
  - claim: The finite-set law keeps a good current at 0.1 mH with the paper's gains
    set: {controller.proportional_gain: 10 ohm}
    metric: before.thd_percent
    below: 5
  - claim: The finite-set law keeps a good current at 0.5 mH with the paper's gains
    set: {controller.proportional_gain: 10 ohm}
    metric: thd_percent
    below: 5
