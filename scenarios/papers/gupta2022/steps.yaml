extends: damped.yaml
name: Synchronisation and two power steps
description: >-
  The paper's whole sequence: synchronise, go to 5 kW and -2 kvar, then to 7.5 kW and -1 kvar.
duration: 0.6 s
start: discharged
breaker: {closed: false}
reference: {p: 0 W, q: 0 var}
events:
  - {at: 0.1 s, set: {reference.p: 5 kW, reference.q: -2 kvar}}
  - {at: 0.3 s, set: {reference.p: 7.5 kW, reference.q: -1 kvar}}
analysis:
  windows: {first: {start: 0.2 s, end: 0.3 s}}
  response: {smoothing: 2 ms, band: 5 %}
expect:
  first.p_w: {value: 5 kW, tolerance: 1 %}
  first.q_var: {value: -2 kvar, tolerance: 50 var}
  first.thd_percent: {max: 4.5}
  event1.settling_time_s: {min: 20 ms, max: 45 ms}
  event2.settling_time_s: {min: 20 ms, max: 45 ms}
  event1.overshoot_percent: {max: 4}
  event2.overshoot_percent: {max: 4}
published:
  - {claim: Negligible overshoot on the step to 5 kW, metric: event1.overshoot_percent, below: 5}
  - {claim: Negligible overshoot on the step to 7.5 kW, metric: event2.overshoot_percent, below: 5}
  - claim: Reaches the set point in a short time
    metric: event2.settling_time_s
    below: 50 ms
    note: The gains that set this time are not published.
