extends: conventional_10a.yaml
name: Conventional control of a filter that really has C 90 uF and L2 6.5 mH
description: The mismatch the other way round, with the controller's values nominal.
filter: {C: 90 uF, L2: 6.5 mH}
controller:
  model: {L1: 2.4 mH, C: 60 uF, L2: 5 mH}
expect:
  thd_percent: {max: 2.5}
  tracking_error_a: {max: 0.5 A}
  switching_frequency_hz: null
