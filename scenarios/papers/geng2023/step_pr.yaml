extends: pr.yaml
name: PR with active damping, step from 100 A to 150 A
description: The baseline of the paper's step test.
duration: 0.4 s
events:
  - {at: 0.15 s, set: {reference.i_d: 150 A}}
expect:
  i_d_a: {value: 150 A, tolerance: 0.5 %}
  event1.response_time_s: {min: 0.5 ms, max: 1.1 ms}
  event1.peak_current_a: {max: 165 A}
