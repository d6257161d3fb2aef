extends: conventional_10a.yaml
name: Conventional control that believes C 90 uF and L2 6.5 mH
controller:
  model: {C: 90 uF, L2: 6.5 mH}
expect:
  thd_percent: {max: 0.6}
  tracking_error_a: {value: 0.14 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Conventional THD with C 90 uF and L2 6.5 mH, metric: thd_percent, value: 4.32}
  - {claim: Conventional error with C 90 uF and L2 6.5 mH, metric: tracking_error_a, value: 0.46}
  - claim: Large values in the model give the conventional control its worst THD
    metric: thd_percent
    above: {scenario: wrong_model_small_c_l2_conventional.yaml}
