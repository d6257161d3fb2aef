extends: conventional_10a.yaml
name: Conventional control that believes L1 1.2 mH and C 30 uF
controller:
  model: {L1: 1.2 mH, C: 30 uF}
expect:
  thd_percent: {max: 2.2}
  tracking_error_a: {value: 0.25 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Conventional THD with L1 1.2 mH and C 30 uF, metric: thd_percent, value: 2.94}
  - {claim: Conventional error with L1 1.2 mH and C 30 uF, metric: tracking_error_a, value: 0.42}
