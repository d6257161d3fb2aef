name: Benchmark plant
description: >-
  A 10 kVA converter that exports its rated power, with a lightly damped filter that resonates at
  1.35 kHz. `lclsim compare` runs the numbered files of this folder with each controller in place of
  this one, and brings all to the carrier's frequency.
duration: 0.5 s
converter: {dc_voltage: 700 V, rated_power: 10 kVA, carrier_frequency: 10 kHz}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, Rc: 0.5 ohm, L2: 2.3 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, frequency: 50 Hz}
controller: {type: pi, sample_time: 50 us}
reference: {p: 10 kW, q: 0 var}
expect:
  stable: true
  p_w: {value: 10 kW, tolerance: 2 %}
