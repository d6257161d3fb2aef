extends: pr_fcs_weights.yaml
name: Weight maps of the finite-set law
description: >-
  The paper's Figs. 18 and 19 as a sweep. Its switching weights end at 5, which is too
  little to have an effect, so three far larger ones are added.
sweep:
  vary:
    controller.derivative_weight: {from: 0, to: 1, step: 0.25}
    controller.switching_weight: [0, 2.5, 5, 500, 1000, 2000]
    controller.compensation_gain: [0.5, 1]
  metrics: [capacitor_voltage_thd_percent, switching_frequency_hz, thd_percent]
expect:
  thd_percent: {max: 6}
  capacitor_voltage_thd_percent: {min: 10, max: 23}
  switching_frequency_hz: {min: 2.5 kHz, max: 4.7 kHz}
