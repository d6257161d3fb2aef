extends: basic.yaml
name: Breaker opened by an event
description: >-
  The converter gives 4 kW to a 5 kW local load, and the grid the rest. When the breaker opens, the
  converter keeps its current, so the load's voltage falls.
duration: 0.6 s
grid: {inductance: 1 mH, resistance: 0.1 ohm}
load: {resistance: 32 ohm}
breaker: {closed: true}
reference: {p: 4 kW}
events:
  - {at: 0.2 s, set: {breaker.closed: false}}
expect:
  # 8.16 A through 32.1 ohm.
  p_w: {value: 3.2 kW, tolerance: 2 %}
  capacitor_voltage_v: {value: 262 V, tolerance: 1 %}
