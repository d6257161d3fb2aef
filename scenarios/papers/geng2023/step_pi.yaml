name: Undamped PI, step from 100 A to 150 A
description: >-
  The paper gives no gains. Without damping, only a very low proportional gain is stable on this
  filter.
duration: 0.7 s
converter: {dc_voltage: 500 V, rated_power: 36.75 kVA, carrier_frequency: 10 kHz}
filter: {L1: 1 mH, R1: 0.1 ohm, C: 20 uF, Rc: 1 mohm, L2: 0.8 mH, R2: 0.1 ohm}
grid: {voltage: 200 V, frequency: 50 Hz}
controller:
  type: pi
  sample_time: 50 us
  proportional_gain: 0.2 ohm
  integral_gain: 22
  damping_gain: 0 ohm
  decoupling: false
  measured_share: 0
  soft_start: 20 ms
reference: {i_d: 100 A}
events:
  - {at: 0.3 s, set: {reference.i_d: 150 A}}
analysis:
  response: {duration: 0.4 s}
expect:
  stable: true
  i_d_a: {value: 150 A, tolerance: 1 %}
  event1.response_time_s: {min: 35 ms, max: 50 ms}
  event1.peak_current_a: {max: 165 A}
