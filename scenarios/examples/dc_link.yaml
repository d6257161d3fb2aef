extends: basic.yaml
name: DC link
description: >-
  The converter holds its DC link at 700 V. It rectifies for a 4.9 kW load, until a current source
  ramps up to 8.4 kW and the power reverses.
duration: 1.2 s
converter:
  dc_link: {capacitance: 2 mF, load_resistance: 100 ohm}
reference: {p: null, v_dc: 700 V}
events:
  - {at: 0.6 s, ramp: 0.1 s, set: {converter.dc_link.source_current: 12 A}}
analysis:
  windows:
    rectifying: {start: 0.4 s, end: 0.6 s}
expect:
  dc_voltage_v: {value: 700 V, tolerance: 1 V}
  rectifying.p_w: {value: -4.93 kW, tolerance: 1 %}
  p_w: {value: 3.48 kW, tolerance: 1 %}
