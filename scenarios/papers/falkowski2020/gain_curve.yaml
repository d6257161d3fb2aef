extends: distorted_gain_4.yaml
name: THD against the grid-current gain
description: The paper's gains of 0, 4, 10 and 60, and others between them, as a sweep.
sweep:
  vary:
    controller.grid_current_gain: [0, 1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 45, 60]
  metrics: [thd_percent, thd50_percent, switching_frequency_hz]
expect:
  thd_percent: {max: 4.8}
