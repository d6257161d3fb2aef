extends: model_free_10a.yaml
name: Model-free control of a filter that really has L1 1.2 mH and L2 2.5 mH
description: The mismatch the other way round, with the controller's values nominal.
filter: {L1: 1.2 mH, L2: 2.5 mH}
controller:
  model: {L1: 2.4 mH, C: 60 uF, L2: 5 mH}
expect:
  thd_percent: {max: 5}
  tracking_error_a: {max: 0.8 A}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Model-free control withstands a filter with L1 1.2 mH and L2 2.5 mH, stable: true}
