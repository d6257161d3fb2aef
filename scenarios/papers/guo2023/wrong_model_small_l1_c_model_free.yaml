extends: model_free_10a.yaml
name: Model-free control that believes L1 1.2 mH and C 30 uF
controller:
  model: {L1: 1.2 mH, C: 30 uF}
expect:
  thd_percent: {max: 4}
  tracking_error_a: {value: 0.57 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - claim: Model-free THD with L1 1.2 mH and C 30 uF
    metric: thd_percent
    value: 2.65
    note: An agreement here is chance, since the other rows of this table differ widely.
  - {claim: Model-free error with L1 1.2 mH and C 30 uF, metric: tracking_error_a, value: 0.39}
  - claim: Model-free THD is unaffected by this mismatch
    metric: thd_percent
    near: {scenario: model_free_10a.yaml}
    note: >-
      The law's three gains are 1/L1, 1/C and 1/L2. The paper's six equal rows are what results if
      they stay nominal.
