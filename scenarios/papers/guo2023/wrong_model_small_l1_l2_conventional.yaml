extends: conventional_10a.yaml
name: Conventional control that believes L1 1.2 mH and L2 2.5 mH
controller:
  model: {L1: 1.2 mH, L2: 2.5 mH}
expect:
  thd_percent: {max: 4.3}
  tracking_error_a: {value: 0.57 A, tolerance: 20 %}
  current_amplitude_a: {value: 10 A, tolerance: 5 %}
  switching_frequency_hz: null
published:
  - claim: Conventional THD with L1 1.2 mH and L2 2.5 mH
    metric: thd_percent
    value: 3.01
    note: An agreement here is chance, since the other rows of this table differ widely.
  - {claim: Conventional error with L1 1.2 mH and L2 2.5 mH, metric: tracking_error_a, value: 0.49}
