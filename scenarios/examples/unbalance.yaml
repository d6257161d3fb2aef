extends: basic.yaml
name: Unbalance
description: First phase a is at 85 %; then the unbalance is a negative sequence of 3 %.
duration: 0.6 s
grid: {phase_scale: [85 %, 1, 1]}
events:
  - {at: 0.3 s, set: {grid.phase_scale: 1, grid.negative_sequence: 3 %}}
analysis:
  windows:
    scaled: {start: 0.1 s, end: 0.3 s}
expect:
  # 0.15 / 2.85
  scaled.pcc_negative_sequence_percent: {value: 5.26, tolerance: 0.01}
  pcc_negative_sequence_percent: {value: 3, tolerance: 0.01}
