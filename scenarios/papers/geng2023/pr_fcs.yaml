name: PR around the improved finite-set law
description: The paper's gains at 100 A, which are only just stable.
duration: 0.3 s
converter: {dc_voltage: 500 V, rated_power: 36.75 kVA}
filter: {L1: 1 mH, R1: 0.1 ohm, C: 20 uF, Rc: 1 mohm, L2: 0.8 mH, R2: 0.1 ohm}
grid: {voltage: 200 V, frequency: 50 Hz}
controller:
  type: pr_fcs
  follow_frequency: false  # the paper's resonance is fixed at 50 Hz
  sample_time: 50 us
  proportional_gain: 10 ohm
  resonant_gain: 1000 ohm
  derivative_weight: 1
  switching_weight: 0
  compensation_gain: 0.5
  converter_current_limit: 250 A
  voltage_feedforward: false
  soft_start: 20 ms
reference: {i_d: 100 A}
expect:
  stable: true
  thd_percent: {min: 2.2, max: 3.2}
  switching_frequency_hz: {min: 3.9 kHz, max: 4.7 kHz}
  i_d_a: {value: 100 A, tolerance: 0.5 %}
published:
  - {claim: The finite-set law works with the paper's gains, stable: true}
