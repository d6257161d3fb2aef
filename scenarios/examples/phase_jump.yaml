extends: basic.yaml
name: Phase jump
description: The grid's angle jumps by 30 degrees between two samples, and the PLL follows.
duration: 0.6 s
events:
  - {at: 0.20003 s, set: {grid.phase: 30 deg}}
analysis:
  windows:
    jump: {start: 0.2 s, end: 0.22 s}
expect:
  # The current lags until the PLL has caught up; 8 kW sin(30 deg) is the most that this gives.
  jump.q_var: {min: 1 kvar, max: 4 kvar}
  q_var: {value: 0 var, tolerance: 100 var}
