extends: pr_fcs.yaml
name: Weights of the finite-set law
description: With a proportional gain of 6 ohm, since 10 ohm is unstable at small weights.
controller: {proportional_gain: 6 ohm}
expect:
  thd_percent: {min: 2, max: 3}
  capacitor_voltage_thd_percent: {min: 10, max: 12.5}
published:
  - claim: Capacitor-voltage THD falls with the derivative weight
    metric: capacitor_voltage_thd_percent
    falls_with: {controller.derivative_weight: [0, 0.5, 1]}
  - claim: Switching frequency rises with the derivative weight
    metric: switching_frequency_hz
    rises_with: {controller.derivative_weight: [0, 0.5, 1]}
  - claim: Switching frequency falls with a switching weight from 0 to 5
    metric: switching_frequency_hz
    falls_with: {controller.switching_weight: [0, 2.5, 5]}
    note: The penalty is then far smaller than the other costs.
  - claim: Capacitor-voltage THD rises with a switching weight from 0 to 5
    metric: capacitor_voltage_thd_percent
    rises_with: {controller.switching_weight: [0, 2.5, 5]}
    note: The penalty is then far smaller than the other costs.
  - claim: Capacitor-voltage THD falls with more feedback compensation
    metric: capacitor_voltage_thd_percent
    falls_with: {controller.compensation_gain: [0, 0.5, 1]}
    note: An exact model leaves little to compensate.
