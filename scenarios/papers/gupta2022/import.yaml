extends: damped.yaml
name: Rated import with the virtual resistor
description: >-
  The paper describes charging, but shows only export.
reference: {p: -10 kW, q: 0 var}
expect:
  thd_percent: {max: 2.5}
  switching_frequency_hz: null
  p_w: {value: -10 kW, tolerance: 1 %}
  q_var: {value: 0 var, tolerance: 100 var}
