extends: plant.yaml
name: Benchmark tuning
description: What every controller is tuned for. None of these grids is a condition of the battery.
tune:
  minimise: thd_percent
  budget: 48
  grids:
    stiff and distorted:
      grid.short_circuit_ratio: 100
      grid.x_over_r: 5
      grid.harmonics: &harmonics
        - {order: 5, magnitude: 3 %}
        - {order: 7, magnitude: 2.5 %}
        - {order: 11, magnitude: 1.5 %}
        - {order: 13, magnitude: 1 %}
      converter.dead_time: 1 us
    distorted, unbalanced and noisy:
      grid.short_circuit_ratio: 7
      grid.x_over_r: 5
      grid.harmonics: *harmonics
      grid.negative_sequence: 1.5 %
      sensors.i_grid: {noise: 50 mA}
      sensors.i_conv: {noise: 50 mA}
      sensors.v_cap: {noise: 0.8 V}
      sensors.v_pcc: {noise: 0.8 V}
    weak:
      grid.short_circuit_ratio: 2.5
      grid.x_over_r: 5
      reference.p: 0 kW
      events: [{at: 0 s, ramp: 0.1 s, set: {reference.p: 10 kW}}]
