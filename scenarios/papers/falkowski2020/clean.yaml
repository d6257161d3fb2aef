name: Clean grid, no grid-current feedback
description: >-
  A 5 kW rectifier on a stiff grid. The paper gives no weights; the controller's defaults on this
  filter are the fitted ones, 26 and 0.8 A/V with a feedback limit of 2 A.
duration: 0.4 s
converter: {dc_voltage: 650 V, rated_power: 5 kVA}
filter: {L1: 3.4 mH, C: 20 uF, L2: 1.8 mH}
grid: {voltage: 398 V, frequency: 50 Hz}
controller: {type: multivariable_fcs, sample_time: 20 us, grid_current_gain: 0}
reference: {p: -5 kW, q: 0 var}
expect:
  stable: true
  thd_percent: {max: 1.2}
  switching_frequency_hz: {min: 6.4 kHz, max: 7.6 kHz}
  p_w: {value: -5 kW, tolerance: 2 %}
  negative_sequence_percent: {max: 2}
published:
  - {claim: THD on the clean grid (simulation), metric: thd_percent, value: 1.1, fitted: the weights}
  - {claim: THD on the clean grid (laboratory), metric: thd_percent, value: 1.9, fitted: the weights}
