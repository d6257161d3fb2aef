extends: distorted_gain_4.yaml
name: Distorted grid, grid-current gain 60
description: Far too much gain. The result depends strongly on the feedback limit.
controller: {grid_current_gain: 60}
expect:
  thd_percent: {min: 2.3, max: 4.5}
  switching_frequency_hz: {min: 6.4 kHz, max: 7.6 kHz}
  p_w: {value: -5 kW, tolerance: 3 %}
published:
  - claim: THD at gain 60 (laboratory)
    metric: thd_percent
    value: 3.3
    fitted: the weights and the feedback limit
  - claim: Switching frequency at gain 60
    metric: switching_frequency_hz
    value: 6700
    fitted: the weights and the feedback limit
  - claim: Gain 60 is worse than gain 10
    metric: thd_percent
    above: {scenario: distorted_gain_10.yaml}
    fitted: the feedback limit, without which neither gain runs
  - claim: Gain 60 is still better than no feedback
    metric: thd_percent
    below: {scenario: distorted_gain_0.yaml}
    fitted: the feedback limit, without which this gain does not run
