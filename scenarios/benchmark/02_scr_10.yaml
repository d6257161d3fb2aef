extends: plant.yaml
name: SCR 10
description: Rated power into a short-circuit ratio of 10, at X/R = 5, ramped in over 0.1 s.
duration: 0.7 s
grid: {short_circuit_ratio: 10, x_over_r: 5}
reference: {p: 0 kW}
events:
  - {at: 0 s, ramp: 0.1 s, set: {reference.p: 10 kW}}
