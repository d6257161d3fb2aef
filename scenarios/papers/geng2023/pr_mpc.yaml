name: PR around the continuous predictive law, 10 kHz carrier
description: >-
  The paper's gains at 100 A, with a virtual resistance of 8 ohm in the law in place of the
  capacitor's 1 mohm.
duration: 0.3 s
converter: {dc_voltage: 500 V, rated_power: 36.75 kVA, carrier_frequency: 10 kHz}
filter: {L1: 1 mH, R1: 0.1 ohm, C: 20 uF, Rc: 1 mohm, L2: 0.8 mH, R2: 0.1 ohm}
grid: {voltage: 200 V, frequency: 50 Hz}
controller:
  type: pr_mpc
  follow_frequency: false  # the paper's resonance is fixed at 50 Hz
  sample_time: 50 us
  proportional_gain: 10 ohm
  resonant_gain: 1000 ohm
  virtual_resistance: 8 ohm
  observer_gain: 1.3
  disturbance_gain: 4000
  voltage_feedforward: false
  soft_start: 20 ms
reference: {i_d: 100 A}
expect:
  stable: true
  thd_percent: {max: 0.1}
  i_d_a: {value: 100 A, tolerance: 0.5 %}
published:
  - claim: The continuous law works as printed
    set: {controller.virtual_resistance: 1 mohm}
    stable: true
    note: With the capacitor's own resistance in the law, the loop gain is far too high.
  - claim: Much lower THD than damped PR (10 kHz carrier)
    metric: thd_percent
    below: {scenario: pr.yaml}
