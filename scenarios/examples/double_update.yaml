extends: basic.yaml
name: Double PWM update
description: A 5 kHz carrier is sampled at its peaks and its valleys.
converter: {carrier_frequency: 5 kHz, pwm_update: double}
expect:
  switching_frequency_hz: {value: 5 kHz, tolerance: 1 %}
