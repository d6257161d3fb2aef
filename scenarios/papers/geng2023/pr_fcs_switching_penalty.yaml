extends: pr_fcs_weights.yaml
name: A switching weight large enough to matter
description: 400 times the largest that the paper tries.
controller: {switching_weight: 2000}
expect:
  thd_percent: {min: 2, max: 5}
  switching_frequency_hz: {min: 2.9 kHz, max: 3.5 kHz}
  capacitor_voltage_thd_percent: {min: 13, max: 16}
