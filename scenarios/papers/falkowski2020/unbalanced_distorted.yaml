extends: unbalanced.yaml
name: Phase a at 50 % and distorted
description: The harmonics are in phase a alone. Their size is not published.
grid:
  harmonics:
    - {order: 5, magnitude: 4.3 %, phases: a}
    - {order: 7, magnitude: 4.3 %, phases: a}
expect:
  thd_percent: {max: 1.3}
published:
  - {claim: The current stays balanced under distortion, metric: negative_sequence_percent, below: 2}
  - claim: The harmonic content stays low
    metric: thd_percent
    below: 2.3
    note: The bound is the paper's figure for the balanced distorted grid.
