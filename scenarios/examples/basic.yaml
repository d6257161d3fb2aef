name: Basic converter
description: >-
  A 10 kVA converter with PI current control and 10 kHz PWM exports 8 kW to a stiff, clean grid.
  Most other examples extend this one.
duration: 0.4 s
converter: {dc_voltage: 700 V, rated_power: 10 kVA}
filter: {L1: 3.5 mH, R1: 0.1 ohm, C: 10 uF, Rc: 1 ohm, L2: 2.3 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, frequency: 50 Hz}
controller: {type: pi, sample_time: 100 us}
reference: {p: 8 kW, q: 0 var}
expect:
  p_w: {value: 8 kW, tolerance: 2 %}
  stable: true
