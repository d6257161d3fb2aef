name: Black start, connection and islanding
description: >-
  A grid-forming converter builds up the voltage of a 6 kW load. From 0.4 s it brings that voltage
  into step with the grid's and closes the breaker. At 1.6 s the breaker opens again.
duration: 2.2 s
start: discharged
converter: {dc_voltage: 700 V, rated_power: 10 kVA}
filter: {L1: 3.4 mH, R1: 0.1 ohm, C: 10 uF, L2: 2 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, short_circuit_ratio: 10, x_over_r: 6, phase: 60 deg}
load: {resistance: 26.67 ohm}
breaker: {closed: false}
controller: {type: grid_forming, law: droop}
reference: {p: 4 kW}
events:
  - {at: 0.4 s, set: {controller.connect: true}}
  - {at: 1.6 s, set: {breaker.closed: false}}
analysis:
  windows:
    connected: {start: 1.4 s, end: 1.6 s}
expect:
  breaker_close_time_s: {min: 0.4 s, max: 1.1 s}
  connected.p_w: {value: 4 kW, tolerance: 2 %}
  # 2 kW more than the set point is a fifth of the rating, and the droop is 5 %.
  load_frequency_hz: {value: 49.5 Hz, tolerance: 0.02 Hz}
  load_voltage_v: {value: 326.6 V, tolerance: 1 %}
