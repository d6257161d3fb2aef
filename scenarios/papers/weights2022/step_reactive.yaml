extends: step_placed.yaml
name: Step from rated to half reactive power, placed weights
description: The converter absorbs it, since supplying all of it needs more than 410 V of DC.
reference: {p: 0 W, q: -4980 var}
events:
  - {at: 0.05 s, set: {reference.q: -2490 var}}
expect:
  p_w: {value: 0 W, tolerance: 100 W}
  q_var: {value: -2490 var, tolerance: 2 %}
  event1.overshoot_percent: {max: 5}
published:
  - claim: Placed weights damp a reactive step better than the trial weights
    metric: event1.overshoot_percent
    below:
      set: {controller.converter_current_weight: 0.09, controller.capacitor_voltage_weight: 0.002}
