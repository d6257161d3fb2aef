extends: distorted_gain_0.yaml
name: Distorted grid, grid-current gain 4
description: The gain that the paper chooses.
controller: {grid_current_gain: 4}
expect:
  thd_percent: {min: 0, max: 2.4}
published:
  - claim: THD at gain 4 (simulation)
    metric: thd_percent
    value: 1.5
    fitted: the weights and the feedback limit
    note: No weights were found that give this and the two figures at gain 0 together.
  - claim: THD at gain 4 (laboratory)
    metric: thd_percent
    value: 2.3
    fitted: the weights and the feedback limit
  - claim: Switching frequency at gain 4
    metric: switching_frequency_hz
    value: 7300
    note: Not the exact figure, which no switching weight reaches.
  - claim: Grid-current feedback lowers the THD
    metric: thd_percent
    below: {scenario: distorted_gain_0.yaml}
