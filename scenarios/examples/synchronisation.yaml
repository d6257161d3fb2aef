extends: basic.yaml
name: Standalone, then synchronised
description: >-
  With the breaker open, the converter forms the voltage of a 5 kW load. From 0.25 s it brings that
  voltage into step with the grid's, closes the breaker and exports 8 kW.
duration: 0.7 s
start: discharged
converter: {dc_voltage: 800 V}
filter: {L1: 3 mH, R1: 0.5 ohm, C: 10 uF, Rc: 0, L2: 10 uH}
grid: {inductance: 1 mH, resistance: 0.1 ohm, phase: 60 deg}
load: {resistance: 32 ohm}
breaker: {closed: false}
controller: {type: weak_grid_fcs, sample_time: 10 us, mode: standalone}
events:
  - {at: 0.25 s, set: {controller.mode: connect}}
analysis:
  windows:
    standalone: {start: 0.15 s, end: 0.25 s}
expect:
  # 326.6 V over 32.1 ohm.
  standalone.current_amplitude_a: {value: 10.17 A, tolerance: 2 %}
  breaker_close_time_s: {min: 0.25 s, max: 0.4 s}
