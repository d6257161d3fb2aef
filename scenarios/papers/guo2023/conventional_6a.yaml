extends: conventional_10a.yaml
name: Conventional predictive control at 6 A
reference: {i_d: 6 A}
expect:
  thd_percent: {max: 1.2}
  current_amplitude_a: {value: 6 A, tolerance: 3 %}
published:
  - {claim: Conventional THD at 6 A, metric: thd_percent, value: 4.63}
