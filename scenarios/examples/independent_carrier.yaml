extends: basic.yaml
name: Carrier independent of the samples
description: A 7 kHz carrier runs against 10 kHz samples, so ripple enters the measurements.
converter: {carrier_frequency: 7 kHz, pwm_update: every_sample}
expect:
  switching_frequency_hz: {value: 7 kHz, tolerance: 3 %}
