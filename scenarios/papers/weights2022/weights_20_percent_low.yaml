extends: step_placed.yaml
name: Step with the weights 20 % below the placed ones
controller: {converter_current_weight: 0.1075, capacitor_voltage_weight: 0.00336}
expect:
  event1.overshoot_percent: {min: 4, max: 10}
  event1.settling_time_s: {max: 1.5 ms}
published:
  - {claim: Weights 20 % low leave the steady state alone, metric: p_w, near: {scenario: step_placed.yaml}}
  - {claim: Weights 20 % low affect the step only slightly, metric: event1.overshoot_percent, below: 10}
