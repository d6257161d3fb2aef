extends: placed_weights.yaml
name: Bandwidth of a fifth of the sample rate
description: >-
  With a dead time that is not in the paper: an ideal bridge leaves the loop nothing to reject.
  There is no integral action, so the dead time also shifts the power.
converter: {dead_time: 1.5 us}
controller: {bandwidth: 2000 Hz, observer_bandwidth: 4000 Hz}
expect:
  thd_percent: {value: 1.25, tolerance: 0.25}
  p_w: {value: -4980 W, tolerance: 10 %}
published:
  - claim: THD rises as the bandwidth falls
    set: {converter.dead_time: 0 us}
    metric: thd_percent
    rises_with: {controller.bandwidth: [2000 Hz, 1000 Hz, 666.7 Hz, 500 Hz]}
    note: With an ideal bridge the level is negligible throughout.
  - claim: THD rises as the bandwidth falls, with a dead time
    metric: thd_percent
    rises_with: {controller.bandwidth: [2000 Hz, 1000 Hz, 666.7 Hz, 500 Hz]}
    fitted: a dead time of 1.5 us
