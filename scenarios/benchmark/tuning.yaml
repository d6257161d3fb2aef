extends: plant.yaml
name: Benchmark tuning
description: >-
  What every controller is tuned for. No grid here is a condition of the battery, but they span its
  filter tolerances: a search that never sees those takes the gains to the edge of stability.
controller:
  model: {L1: 3.5 mH, C: 10 uF, L2: 2.3 mH}
tune:
  minimise: thd_percent
  budget: 48
  grids:
    stiff, small filter:
      filter: {L1: 2.45 mH, C: 7 uF, L2: 1.61 mH}
      grid.harmonics: &harmonics
        - {order: 5, magnitude: 3 %}
        - {order: 7, magnitude: 2.5 %}
        - {order: 11, magnitude: 1.5 %}
        - {order: 13, magnitude: 1 %}
        - {order: 19, magnitude: 0.5 %}
        - {order: 25, magnitude: 0.5 %}
    stiff, large filter:
      filter: {L1: 4.55 mH, C: 13 uF, L2: 2.99 mH}
      grid.harmonics: *harmonics
    medium, imperfect:
      grid.short_circuit_ratio: 7
      grid.x_over_r: 5
      grid.harmonics: *harmonics
      grid.negative_sequence: 1.5 %
      converter.dead_time: 1 us
      sensors.i_grid: {noise: 50 mA}
      sensors.i_conv: {noise: 50 mA}
      sensors.v_cap: {noise: 0.8 V}
      sensors.v_pcc: {noise: 0.8 V}
    weak:
      grid.short_circuit_ratio: 2.5
      grid.x_over_r: 5
      reference.p: 0 kW
      events: [{at: 0 s, ramp: 0.1 s, set: {reference.p: 10 kW}}]
