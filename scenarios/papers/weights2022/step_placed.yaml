extends: placed_weights.yaml
name: Step from rated to half power, placed weights
description: >-
  The step down shows the damping. The step up runs into the voltage limit, where the weights make
  no difference.
reference: {p: 4980 W}
events:
  - {at: 0.05 s, set: {reference.p: 2490 W}}
analysis:
  response: {duration: 50 ms}
expect:
  p_w: {value: 2490 W, tolerance: 2 %}
  event1.overshoot_percent: {max: 3}
  event1.settling_time_s: {max: 1 ms}
published:
  - claim: Placed weights damp a power step better than the trial weights
    metric: event1.overshoot_percent
    below: {scenario: step_trial.yaml}
