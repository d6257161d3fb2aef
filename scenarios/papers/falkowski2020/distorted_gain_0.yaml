extends: clean.yaml
name: Distorted grid, no grid-current feedback
description: 4.3 % each of the 5th and 7th harmonic. Their phases are not published.
grid:
  harmonics:
    - {order: 5, magnitude: 4.3 %}
    - {order: 7, magnitude: 4.3 %}
expect:
  thd_percent: {min: 3.7, max: 4.8}
published:
  - {claim: THD at gain 0 (simulation), metric: thd_percent, value: 3.5, fitted: the weights}
  - {claim: THD at gain 0 (laboratory), metric: thd_percent, value: 4.0, fitted: the weights}
  - claim: Switching frequency at gain 0
    metric: switching_frequency_hz
    value: 7300
    note: Not the exact figure, which no switching weight reaches.
