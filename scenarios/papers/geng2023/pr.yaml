name: PR with active damping, 10 kHz carrier
description: >-
  The paper's baseline at 100 A, sampled at the carrier's peaks and valleys. The damping gain and
  the width of the resonance are not published.
duration: 0.3 s
converter: {dc_voltage: 500 V, rated_power: 36.75 kVA, carrier_frequency: 10 kHz}
filter: {L1: 1 mH, R1: 0.1 ohm, C: 20 uF, Rc: 1 mohm, L2: 0.8 mH, R2: 0.1 ohm}
grid: {voltage: 200 V, frequency: 50 Hz}
controller:
  type: pr
  follow_frequency: false  # the paper's resonance is fixed at 50 Hz
  sample_time: 50 us
  proportional_gain: 10 ohm
  resonant_gain: 1000 ohm
  damping_gain: 8 ohm
  voltage_feedforward: false
  soft_start: 20 ms
reference: {i_d: 100 A}
expect:
  stable: true
  thd_percent: {max: 0.1}
  i_d_a: {value: 100 A, tolerance: 0.5 %}
