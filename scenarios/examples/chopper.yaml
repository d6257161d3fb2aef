extends: basic.yaml
name: Braking chopper
description: >-
  A source of constant power feeds 8 kW into the DC link. In a deep sag the grid cannot take it,
  and the chopper holds the link between 740 and 760 V.
duration: 1.2 s
converter:
  dc_link:
    capacitance: 2 mF
    source_power: 8 kW
    chopper: {resistance: 50 ohm, on_voltage: 760 V, off_voltage: 740 V}
  protection: {dc_overvoltage: 800 V}
reference: {p: null, v_dc: 700 V}
events:
  - {at: 0.3 s, set: {grid.sag.residual: 20 %}}
  - {at: 0.5 s, set: {grid.sag.residual: 100 %}}
analysis:
  windows:
    sag: {start: 0.4 s, end: 0.5 s}
expect:
  sag.dc_voltage_v: {value: 750 V, tolerance: 5 V}
  sag.stable: true
  p_w: {value: 8 kW, tolerance: 2 %}
  tripped: false
