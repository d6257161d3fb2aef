extends: basic.yaml
name: Type C sag
description: A phase-to-phase fault leaves 50 % for 200 ms.
duration: 0.7 s
events:
  - {at: 0.2 s, set: {grid.sag: {type: C, residual: 50 %}}}
  - {at: 0.4 s, set: {grid.sag.residual: 100 %}}
analysis:
  windows:
    fault: {start: 0.3 s, end: 0.4 s}
expect:
  # Positive sequence (1 + V) / 2, negative sequence (1 - V) / 2.
  fault.pcc_voltage_v: {value: 244.9 V, tolerance: 0.1 %}
  fault.pcc_negative_sequence_percent: {value: 33.33, tolerance: 0.05}
