extends: conventional_10a.yaml
name: Conventional control that believes C 30 uF and L2 2.5 mH
controller:
  model: {C: 30 uF, L2: 2.5 mH}
expect:
  thd_percent: {max: 1.1}
  tracking_error_a: {value: 0.55 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Conventional THD with C 30 uF and L2 2.5 mH, metric: thd_percent, value: 3.46}
  - {claim: Conventional error with C 30 uF and L2 2.5 mH, metric: tracking_error_a, value: 0.63}
  - claim: A small L2 in the model raises the conventional error more than a small L1
    metric: tracking_error_a
    above: {scenario: wrong_model_small_l1_c_conventional.yaml}
