extends: pr_mpc.yaml
name: Continuous predictive law, step from 100 A to 150 A
description: The bridge's voltage limit sets the speed of the step.
duration: 0.4 s
events:
  - {at: 0.15 s, set: {reference.i_d: 150 A}}
expect:
  i_d_a: {value: 150 A, tolerance: 0.5 %}
  event1.response_time_s: {min: 0.5 ms, max: 1.1 ms}
  event1.peak_current_a: {max: 170 A}
published:
  - claim: The continuous law follows the step faster than damped PR
    metric: event1.response_time_s
    below: {scenario: step_pr.yaml}
    note: The bridge's voltage limit sets the speed of both.
  - claim: The continuous law is faster than undamped PI
    metric: event1.response_time_s
    below: {scenario: step_pi.yaml}
    note: The PI gains are not published; ours are near the largest that are stable undamped.
  - claim: The continuous law overshoots less than undamped PI
    metric: event1.peak_current_a
    below: {scenario: step_pi.yaml}
    note: The PI gains are not published; ours are near the largest that are stable undamped.
