extends: plant.yaml
name: Type C sag
description: A phase-to-phase fault leaves 50 % for 0.3 s. Distortion is measured in the fault.
duration: 0.9 s
events:
  - {at: 0.2 s, set: {grid.sag: {type: C, residual: 50 %}}}
  - {at: 0.5 s, set: {grid.sag.residual: 100 %}}
analysis:
  windows:
    fault: {start: 0.3 s, end: 0.5 s}
