extends: basic.yaml
name: Discontinuous PWM
description: >-
  DPWM1 clamps each leg for a third of the cycle. No pulse is shorter than 2 us.
converter: {modulation: dpwm1, minimum_pulse: 2 us}
expect:
  switching_frequency_hz: {value: 6667 Hz, tolerance: 2 %}
