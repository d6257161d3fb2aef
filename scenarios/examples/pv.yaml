extends: basic.yaml
name: PV array
description: >-
  The converter holds a 9.8 kW array at its maximum power point, while a cloud takes away 60 % of
  the light.
duration: 1 s
converter:
  dc_voltage: 700 V
  dc_link:
    capacitance: 2 mF
    pv:
      open_circuit_voltage: 860 V
      short_circuit_current: 15 A
      mpp_voltage: 700 V
      mpp_current: 14 A
reference: {p: null, v_dc: 700 V}
events:
  - {at: 0.5 s, ramp: 50 ms, set: {converter.dc_link.pv.irradiance: 40 %}}
analysis:
  windows:
    sunny: {start: 0.3 s, end: 0.5 s}
expect:
  sunny.p_w: {value: 9.8 kW, tolerance: 2 %}
  p_w: {value: 3.92 kW, tolerance: 2 %}
