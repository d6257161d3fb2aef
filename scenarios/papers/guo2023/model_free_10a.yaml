name: Model-free control at 10 A
description: >-
  The law as the paper has it, so without the compensation of its lag. The window length and the
  inductors' resistances are not published.
duration: 0.4 s
converter: {dc_voltage: 500 V}
filter: {L1: 2.4 mH, R1: 0.1 ohm, C: 60 uF, Rc: 2 ohm, L2: 5 mH, R2: 0.1 ohm}
grid: {voltage: 207.85 V, frequency: 50 Hz}
controller:
  type: model_free
  sample_time: 25 us
  virtual_resistance: 18 ohm
  lag_compensation: false
reference: {i_d: 10 A, i_q: 0 A}
expect:
  stable: true
  thd_percent: {max: 0.98}
  tracking_error_a: {min: 0.42 A, max: 0.56 A}
  current_amplitude_a: {value: 10 A, tolerance: 3 %}
  switching_frequency_hz: {min: 9 kHz, max: 10.6 kHz}
published:
  - claim: Model-free THD at 10 A
    metric: thd_percent
    value: 2.65
    note: The paper's figure comes from a real controller and its sensors.
  - claim: Model-free current error
    metric: tracking_error_a
    value: 0.39
    note: Nearly all of it is the lag from the virtual resistance, whose place in the law is ambiguous.
  - claim: Model-free has a lower THD than conventional at 10 A
    metric: thd_percent
    below: {scenario: conventional_10a.yaml}
