extends: ../../scenarios/benchmark/plant.yaml
name: Bad grid
duration: 0.8 s
converter: {dead_time: 2 us}
filter: {L1: 2.8 mH, C: 12 uF, L2: 1.84 mH}
grid: {short_circuit_ratio: 2, x_over_r: 5, distortion: en50160, negative_sequence: 3 %}
controller:
  current_limit: 30.6 A
  model: {L1: 3.5 mH, C: 10 uF, L2: 2.3 mH}
reference: {p: 0 kW}
events:
  - {at: 0 s, ramp: 0.1 s, set: {reference.p: 10 kW}}
  - {at: 0.6 s, set: {grid.sag: {type: C, residual: 50 %}}}
analysis:
  windows:
    before: {start: 0.4 s, end: 0.6 s}
expect: null
