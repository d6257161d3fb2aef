extends: distorted_gain_4.yaml
name: Distorted grid, grid-current gain 10
description: This gain needs the feedback limit, which is not in the paper.
controller: {grid_current_gain: 10}
expect:
  thd_percent: {max: 2.3}
published:
  - claim: THD at gain 10 (laboratory)
    metric: thd_percent
    value: 2.3
    fitted: the weights and the feedback limit
  - claim: Switching frequency at gain 10
    metric: switching_frequency_hz
    value: 7300
    note: Not the exact figure, which no switching weight reaches.
  - claim: Gain 10 works with the law as printed
    set: {controller.feedback_limit: 100 kA}
    stable: true
    note: Unlimited feedback saturates the bridge and locks it onto the resonance.
