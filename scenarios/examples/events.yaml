extends: basic.yaml
name: Events
description: A reference steps, a setting of the controller changes, and grid values ramp.
duration: 0.7 s
reference: {p: 4 kW}
events:
  - {at: 0.1 s, set: {reference.p: 8 kW}}
  - {at: 0.2 s, set: {controller.pll_bandwidth: 5 Hz}}
  - {at: 0.25 s, ramp: 0.1 s, set: {grid.voltage: 380 V, grid.inductance: 2 mH, reference.q: 2 kvar}}
expect:
  q_var: {value: 2 kvar, tolerance: 3 %}
  event1.settling_time_s: {max: 20 ms}
