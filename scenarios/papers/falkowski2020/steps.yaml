extends: clean.yaml
name: Steps of the current on the unbalanced and distorted grid
description: >-
  The paper's 3.7, 7.2, -2.1 and 0 A with the DC loop off. It counts current into the converter as
  positive, so the signs are reversed here.
duration: 0.32 s
grid:
  phase_scale: [0.5, 1, 1]
  harmonics:
    - {order: 5, magnitude: 4.3 %, phases: a}
    - {order: 7, magnitude: 4.3 %, phases: a}
controller: {grid_current_gain: 4}
reference: {p: 0 W, i_d: -3.7 A}
events:
  - {at: 0.12 s, set: {reference.i_d: -7.2 A}}
  - {at: 0.18 s, set: {reference.i_d: 2.1 A}}
  - {at: 0.24 s, set: {reference.i_d: 0 A}}
analysis:
  cycles: 3
  windows:
    first: {start: 0.08 s, end: 0.12 s}
    second: {start: 0.14 s, end: 0.18 s}
    third: {start: 0.2 s, end: 0.24 s}
expect:
  first.i_d_a: {value: -3.7 A, tolerance: 0.15 A}
  second.i_d_a: {value: -7.2 A, tolerance: 0.15 A}
  third.i_d_a: {value: 2.1 A, tolerance: 0.15 A}
  i_d_a: {value: 0 A, tolerance: 0.15 A}
  event1.peak_current_a: {max: 9.5 A}
  event2.peak_current_a: {max: 9.5 A}
  thd_percent: null
  switching_frequency_hz: null
  p_w: null
  negative_sequence_percent: null
published:
  - {claim: Stable through all steps and in both directions of power, stable: true}
  - claim: The law as printed is stable through the steps
    set: {controller.feedback_limit: 100 kA}
    stable: true
    note: Without the feedback limit, latch-up depends on the instants of the steps.
