extends: conventional_10a.yaml
name: Conventional control of a filter that really has L1 4.8 mH and L2 6.5 mH
description: The mismatch the other way round, with the controller's values nominal.
filter: {L1: 4.8 mH, L2: 6.5 mH}
controller:
  model: {L1: 2.4 mH, C: 60 uF, L2: 5 mH}
expect:
  stable: false
  thd_percent: {min: 20}
  tracking_error_a: null
  current_amplitude_a: null
  switching_frequency_hz: null
