extends: model_free_10a.yaml
name: Model-free control at 6 A
reference: {i_d: 6 A}
expect:
  thd_percent: {max: 1.8}
  current_amplitude_a: {value: 6 A, tolerance: 3 %}
published:
  - {claim: Model-free THD at 6 A, metric: thd_percent, value: 3.24}
  - claim: Model-free has a lower THD than conventional at 6 A
    metric: thd_percent
    below: {scenario: conventional_6a.yaml}
