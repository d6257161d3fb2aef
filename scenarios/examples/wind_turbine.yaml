name: 2 MW on 20 kV
description: >-
  A 690 V unit feeds a 20 kV grid through its transformer and 10 km of cable. A fault between two
  phases, a tenth of the grid's impedance beyond the cable, reaches it as a sag of type D.
duration: 0.6 s
start: steady
converter: {dc_voltage: 1200 V, rated_power: 2.2 MVA, pwm_update: double}
filter: {L1: 100 uH, R1: 1 mohm, C: 600 uF, Rc: 0.1 ohm, L2: 20 uH}
grid: {voltage: 690 V, short_circuit_ratio: 20, x_over_r: 7}
transformer: {rated_power: 2.5 MVA, high_voltage: 20 kV, uk: 6 %, losses: 22 kW, vector_group: Dyn11}
cable: {length: 10 km, resistance: 0.16 ohm/km, inductance: 0.4 mH/km, capacitance: 0.25 uF/km}
fault: {phases: bc, position: 10 %, residual: 50 %}
controller: {type: pi, sample_time: 200 us, ride_through: {k: 2}}
reference: {p: 2 MW}
events:
  - {at: 0.1 s, set: {fault.applied: true}}
  - {at: 0.25 s, set: {fault.applied: false}}
expect:
  p_w: {value: 2 MW, tolerance: 2 %}
