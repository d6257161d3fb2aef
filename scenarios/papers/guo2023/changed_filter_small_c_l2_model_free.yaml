extends: model_free_10a.yaml
name: Model-free control of a filter that really has C 30 uF and L2 2.5 mH
description: The mismatch the other way round, with the controller's values nominal.
filter: {C: 30 uF, L2: 2.5 mH}
controller:
  model: {L1: 2.4 mH, C: 60 uF, L2: 5 mH}
expect:
  thd_percent: {max: 2.5}
  tracking_error_a: {max: 0.8 A}
  switching_frequency_hz: null
published:
  - {claim: Model-free control withstands a filter with C 30 uF and L2 2.5 mH, stable: true}
