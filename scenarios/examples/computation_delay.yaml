extends: basic.yaml
name: Computation delay
description: Commands act two samples after their measurement, at twice the sample rate.
converter: {delay: 2}
controller: {sample_time: 50 us}
expect:
  switching_frequency_hz: {value: 20 kHz, tolerance: 1 %}
