extends: step_placed.yaml
name: Step from rated to half power, trial weights
controller: {converter_current_weight: 0.09, capacitor_voltage_weight: 0.002}
expect:
  event1.overshoot_percent: {min: 22, max: 35}
  event1.settling_time_s: {max: 2 ms}
