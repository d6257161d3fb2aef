extends: dc_link_gain_0.yaml
name: DC-link regulation on the distorted grid, grid-current gain 4
controller: {grid_current_gain: 4}
expect:
  thd_percent: {min: 0, max: 2.4}
published:
  - claim: THD at gain 4 with the DC loop (laboratory)
    metric: thd_percent
    value: 2.3
    fitted: the weights and the feedback limit
