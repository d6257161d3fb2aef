extends: dc_link_clean.yaml
name: Phase a at 50 %
description: The current stays balanced, so the power and the DC voltage ripple at 100 Hz.
grid: {phase_scale: [0.5, 1, 1]}
controller: {grid_current_gain: 4}
expect:
  thd_percent: {max: 1.1}
  current_amplitude_a: {value: 12.3 A, tolerance: 2 %}
  switching_frequency_hz: {min: 8 kHz, max: 10 kHz}
published:
  - {claim: THD with phase a at 50 % (laboratory), metric: thd_percent, value: 1.1}
  - {claim: The current stays balanced, metric: negative_sequence_percent, below: 2}
