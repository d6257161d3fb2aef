extends: dc_link_clean.yaml
name: DC-link regulation on the distorted grid, no grid-current feedback
grid:
  harmonics:
    - {order: 5, magnitude: 4.3 %}
    - {order: 7, magnitude: 4.3 %}
expect:
  thd_percent: {min: 3.7, max: 4.8}
