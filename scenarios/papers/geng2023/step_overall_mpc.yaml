name: Multivariable finite-set MPC, step from 100 A to 150 A
description: It stands in, at its defaults, for the "overall MPC" that the paper compares with.
duration: 0.4 s
converter: {dc_voltage: 500 V, rated_power: 36.75 kVA}
filter: {L1: 1 mH, R1: 0.1 ohm, C: 20 uF, Rc: 1 mohm, L2: 0.8 mH, R2: 0.1 ohm}
grid: {voltage: 200 V, frequency: 50 Hz}
controller: {type: multivariable_fcs, sample_time: 50 us, soft_start: 20 ms}
reference: {i_d: 100 A}
events:
  - {at: 0.15 s, set: {reference.i_d: 150 A}}
expect:
  stable: true
  thd_percent: {max: 3}
  i_d_a: {value: 150 A, tolerance: 2 %}
  event1.response_time_s: {max: 2 ms}
