extends: conventional_10a.yaml
name: Conventional control that believes L1 4.8 mH and L2 6.5 mH
description: >-
  This model leaves so little damping that a start with a step to 10 A can lock into the
  resonance, depending on the grid's angle. Hence the soft start.
controller:
  model: {L1: 4.8 mH, L2: 6.5 mH}
  soft_start: 20 ms
expect:
  thd_percent: {max: 0.93}
  tracking_error_a: {value: 0.15 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Conventional THD with L1 4.8 mH and L2 6.5 mH, metric: thd_percent, value: 4.02}
  - {claim: Conventional error with L1 4.8 mH and L2 6.5 mH, metric: tracking_error_a, value: 0.44}
