extends: distorted_gain_4.yaml
name: Distorted grid, gain 4, with a second set of weights
description: Closer to the published THD than the defaults, with less margin against latch-up.
controller: {grid_current_weight: 26, capacitor_voltage_weight: 0.6, feedback_limit: 1.5 A}
expect:
  thd_percent: {max: 2.1}
published:
  - claim: THD at gain 4 (simulation), lighter weights
    metric: thd_percent
    value: 1.5
    fitted: the weights and the feedback limit
  - claim: THD at gain 0 (simulation), lighter weights
    set: {controller.grid_current_gain: 0}
    metric: thd_percent
    value: 3.5
    fitted: the weights
