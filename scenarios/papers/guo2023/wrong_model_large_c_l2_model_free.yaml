extends: model_free_10a.yaml
name: Model-free control that believes C 90 uF and L2 6.5 mH
controller:
  model: {C: 90 uF, L2: 6.5 mH}
expect:
  thd_percent: {max: 1.3}
  tracking_error_a: {value: 0.38 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Model-free THD with C 90 uF and L2 6.5 mH, metric: thd_percent, value: 2.65}
  - claim: Model-free error with C 90 uF and L2 6.5 mH
    metric: tracking_error_a
    value: 0.39
    note: An agreement here is chance, since the other rows of this table differ widely.
  - claim: Model-free THD is unaffected by this mismatch
    metric: thd_percent
    near: {scenario: model_free_10a.yaml}
