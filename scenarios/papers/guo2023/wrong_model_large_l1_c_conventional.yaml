extends: conventional_10a.yaml
name: Conventional control that believes L1 4.8 mH and C 90 uF
controller:
  model: {L1: 4.8 mH, C: 90 uF}
expect:
  thd_percent: {max: 1.1}
  tracking_error_a: {value: 0.22 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - {claim: Conventional THD with L1 4.8 mH and C 90 uF, metric: thd_percent, value: 3.42}
  - {claim: Conventional error with L1 4.8 mH and C 90 uF, metric: tracking_error_a, value: 0.45}
