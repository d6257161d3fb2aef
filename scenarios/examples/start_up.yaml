extends: basic.yaml
name: Start-up
description: >-
  The grid charges an empty DC link through resistors and the diodes of the blocked bridge. A
  contactor bypasses the resistors at 520 V. The gates are then released, and the converter raises
  the link to 700 V.
duration: 0.9 s
start: discharged
converter:
  enabled: false
  dc_link: {capacitance: 1 mF, start_voltage: 0 V, load_resistance: 1 kohm}
  precharge: {resistance: 10 ohm, bypass_voltage: 520 V}
  protection: {overcurrent: 40 A, dc_overvoltage: 800 V, dc_undervoltage: 500 V}
controller: {current_limit: 8 A}
reference: {p: null, v_dc: 700 V}
events:
  - {at: 0.3 s, set: {converter.enabled: true}}
analysis:
  windows:
    rectifying: {start: 0.26 s, end: 0.3 s}
expect:
  rectifying.dc_voltage_v: {min: 540 V, max: 580 V}
  dc_voltage_v: {value: 700 V, tolerance: 1 V}
  p_w: {value: -490 W, tolerance: 2 %}
  tripped: false
