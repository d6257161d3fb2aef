extends: step_placed.yaml
name: Step with the weights 20 % above the placed ones
controller: {converter_current_weight: 0.16125, capacitor_voltage_weight: 0.00504}
expect:
  event1.overshoot_percent: {max: 1.5}
  event1.settling_time_s: {max: 1.5 ms}
published:
  - {claim: Weights 20 % high leave the steady state alone, metric: p_w, near: {scenario: step_placed.yaml}}
  - {claim: Weights 20 % high affect the step only slightly, metric: event1.overshoot_percent, below: 10}
