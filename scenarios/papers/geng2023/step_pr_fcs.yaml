extends: pr_fcs.yaml
name: Finite-set law, step from 100 A to 150 A
description: The bridge's voltage limit sets the speed of the step.
duration: 0.4 s
events:
  - {at: 0.15 s, set: {reference.i_d: 150 A}}
expect:
  thd_percent: {min: 1.5, max: 2.5}
  switching_frequency_hz: {min: 3.5 kHz, max: 4.3 kHz}
  i_d_a: {value: 150 A, tolerance: 0.5 %}
  event1.response_time_s: {min: 0.5 ms, max: 1.1 ms}
  event1.peak_current_a: {max: 170 A}
published:
  - claim: The finite-set law follows the step faster than damped PR
    metric: event1.response_time_s
    below: {scenario: step_pr.yaml}
    note: The bridge's voltage limit sets the speed of both.
  - claim: The finite-set law is faster than the overall MPC
    metric: event1.response_time_s
    below: {scenario: step_overall_mpc.yaml}
    note: The stand-in for that controller is multivariable_fcs, which the paper does not describe.
  - claim: The finite-set law overshoots less than the overall MPC
    metric: event1.peak_current_a
    below: {scenario: step_overall_mpc.yaml}
    note: The stand-in for that controller is multivariable_fcs.
  - claim: The finite-set law leaves less distortion than the overall MPC
    metric: thd_percent
    below: {scenario: step_overall_mpc.yaml}
    note: The stand-in for that controller is multivariable_fcs.
