name: Case P
description: PI current control with 10 kHz PWM exports 3 kW.
duration: 0.4 s
converter: {dc_voltage: 410 V}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, L2: 2.3 mH, R2: 0.1 ohm}
grid: {voltage: 250 V, frequency: 60 Hz}
controller: {type: pi, sample_time: 100 us}
reference: {p: 3 kW, q: 0 var}
expect:
  p_w: {value: 3 kW, tolerance: 3 %}
