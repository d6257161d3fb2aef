extends: damped.yaml
name: Pre-synchronisation
description: >-
  From a discharged filter and an open breaker, the controller matches the capacitor voltage to
  the grid and closes the breaker itself.
duration: 0.1 s
start: discharged
breaker: {closed: false}
grid: {phase: 140 deg}
reference: {p: 0 W, q: 0 var}
analysis: {cycles: 2}
expect:
  breaker_close_time_s: {min: 20 ms, max: 50 ms}
  breaker_peak_current_a: {max: 4 A}
  p_w: {value: 0 W, tolerance: 100 W}
  q_var: {value: 0 var, tolerance: 100 var}
  thd_percent: null
  switching_frequency_hz: null
published:
  - claim: Synchronises in a short time
    metric: breaker_close_time_s
    below: 50 ms
    note: The time includes a hold of 20 ms. The printed cross product has a wrong sign, repaired here.
  - claim: Connects without a current surge
    metric: breaker_peak_current_a
    below: 4 A
    note: The bound is a fifth of the rated peak.
