name: Lowest worst-case THD at no more than 7.3 kHz
description: >-
  For `lclsim tune`: the weights of finite-set MPC on Falkowski's 5 kW rectifier, over three
  grids with 4.3 % of the 5th and the 7th harmonic.
duration: 0.4 s
converter: {dc_voltage: 650 V, rated_power: 5 kVA}
filter: {L1: 3.4 mH, C: 20 uF, L2: 1.8 mH}
grid:
  voltage: 398 V
  harmonics:
    - {order: 5, magnitude: 4.3 %}
    - {order: 7, magnitude: 4.3 %}
controller: {type: multivariable_fcs, sample_time: 20 us}
reference: {p: -5 kW}
tune:
  minimise: thd_percent
  constraints:
    switching_frequency_hz: {max: 7.3 kHz}
  vary:
    controller.grid_current_gain: {from: 0, to: 20}
    controller.grid_current_weight: {from: 8, to: 60, spacing: log}
    controller.capacitor_voltage_weight: {from: 0.2, to: 2.5, spacing: log}
    controller.feedback_limit: {from: 0.5 A, to: 8 A, spacing: log}
    controller.switching_weight: {from: 0, to: 3}
  grids:
    stiff: {grid.inductance: 0 mH}
    low voltage: {grid.inductance: 1 mH, grid.phase_scale: 95 %}
    weak: {grid.inductance: 4 mH}
  budget: 200
expect:
  stable: true
  p_w: {value: -5 kW, tolerance: 5 %}
