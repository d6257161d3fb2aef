extends: basic.yaml
name: Short circuit between two phases
description: >-
  Phases b and c touch half-way along the grid's impedance for 200 ms, and leave 40 % between them.
  The fault clears at a zero of its current.
duration: 0.7 s
converter: {rated_power: 10 kVA}
grid: {short_circuit_ratio: 20, x_over_r: 5}
fault: {phases: bc, position: 50 %, residual: 40 %}
events:
  - {at: 0.2 s, set: {fault.applied: true}}
  - {at: 0.4 s, set: {fault.applied: false}}
analysis:
  windows:
    fault: {start: 0.3 s, end: 0.4 s}
expect:
  # As in a sag of type C: (1 + V) / 2 and (1 - V) / 2, and a little from the converter's current.
  fault.pcc_voltage_v: {value: 228.6 V, tolerance: 1.5 %}
  fault.pcc_negative_sequence_percent: {value: 42.9, tolerance: 1}
